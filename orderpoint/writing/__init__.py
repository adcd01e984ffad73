"""Results as files: tables, workbooks and reports."""
