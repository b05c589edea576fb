"""Reading the tables that laboratories have: delimited text, workbooks and logger exports."""
