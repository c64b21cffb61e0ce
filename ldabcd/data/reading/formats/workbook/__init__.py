"""Workbooks: .xlsx, .xlsm, .xlsb and .ods through calamine, and .xls through xlrd."""
