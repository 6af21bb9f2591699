"""CSV files and workbooks: from a sheet of texts, by way of entries, to a table."""
