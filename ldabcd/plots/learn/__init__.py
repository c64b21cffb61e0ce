"""The figures of the How it works page."""
