"""Giving back the memory that dropped runs and visits held."""

from __future__ import annotations

import ctypes
import gc
import sys


def release_memory() -> None:
    """Streamlit's own collection is switched off, and glibc keeps what each thread has freed until asked."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
