"""The saved-run format: a ZIP archive of JSON and plain arrays. docs/results-files.md describes it."""
