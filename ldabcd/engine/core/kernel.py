"""Compiling inner loops with Numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import njit


def kernel(function: Callable[..., Any], *, fastmath: bool = False, nogil: bool = True) -> Any:
    """Compile to code that releases the GIL, cached on disk if any folder can be written to."""
    compiled = partial(njit, nogil=nogil, no_cfunc_wrapper=True, error_model="numpy", fastmath=fastmath)
    try:
        return compiled(cache=True)(function)
    except RuntimeError:  # a read-only install with no writable home
        return compiled()(function)


# Sums may be reordered, and so use the processor's vector units. Inputs must hold no NaN or infinity.
fast_kernel = partial(kernel, fastmath=True)
# Keeps the GIL: for a few microseconds' work, handing it to another thread costs more than it gains.
brief_kernel = partial(kernel, nogil=False)
