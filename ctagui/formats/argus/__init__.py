"""The files of tau-Argus: metadata, tables, microdata, a-priori files and batch jobs."""
