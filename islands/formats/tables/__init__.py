"""Points and matrices in rows and columns: CSV, TSV, plain columns and workbooks."""
