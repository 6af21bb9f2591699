"""Of Arrow, only what reading a Parquet file needs. The usual hook takes all, with its servers."""

# Its compiled modules import these, which PyInstaller cannot see.
hiddenimports = ["pyarrow.compute", "pyarrow.pandas_compat", "pyarrow.vendored.version", "ssl"]
