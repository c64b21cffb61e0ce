"""The dashboard's way to `checked_names`."""

from ldabcd.run.record import checked_names

__all__ = ["checked_names"]
