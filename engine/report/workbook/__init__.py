"""The proposal as an Excel workbook."""
