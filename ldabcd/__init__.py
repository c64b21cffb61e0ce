"""Find the groups in a table, and the columns that make each one a group.

The names in ``__all__`` are public. Everything else is internal and may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ldabcd.errors import InputError

if TYPE_CHECKING:
    from ldabcd.data.per_person import one_row_per
    from ldabcd.data.reading import read_table
    from ldabcd.data.samples import load_sample
    from ldabcd.embedding import embed
    from ldabcd.estimator import LDABCD
    from ldabcd.saving import load_run, save_run

__all__ = [
    "LDABCD",
    "InputError",
    "embed",
    "load_run",
    "load_sample",
    "one_row_per",
    "read_table",
    "save_run",
]

# Imported on first use, so that `ldabcd --help` does not wait for scikit-learn.
_HOMES = {
    "LDABCD": "ldabcd.estimator",
    "embed": "ldabcd.embedding",
    "load_run": "ldabcd.saving",
    "load_sample": "ldabcd.data.samples",
    "one_row_per": "ldabcd.data.per_person",
    "read_table": "ldabcd.data.reading",
    "save_run": "ldabcd.saving",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":  # Dask reports it for each machine of a cluster
        return import_module("importlib.metadata").version("ldabcd")
    if name not in _HOMES:
        raise AttributeError(f"module 'ldabcd' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
