"""Scoring rows with a finished result: their clusters, how sure those are, and how unusual the rows."""
