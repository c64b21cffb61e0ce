"""Making, saving, reopening and exporting runs."""
