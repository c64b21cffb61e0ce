"""What users take away from a run: spreadsheets, the report, and code that repeats it."""
