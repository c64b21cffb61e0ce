"""A cache with a limit on its entries and on their size."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")

MOST_BYTES = 64 * 1024**2


class Cache:
    """Values by owner and key. The least recently used go first."""

    def __init__(self, most_entries: int = 1024, most_bytes: int = MOST_BYTES) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: OrderedDict[tuple[Hashable, Hashable], tuple[Any, int]] = OrderedDict()

    def get(self, owner: Hashable, key: Hashable, compute: Callable[[], T]) -> T:
        # Popped and put back, since an interrupted rerun may still be here on another thread.
        entry = self._entries.pop((owner, key), None)
        if entry is None:
            value = compute()
            entry = (value, size_of(value))
        self._entries[owner, key] = entry
        while len(self._entries) > 1 and self._is_over():
            self._entries.popitem(last=False)
        return entry[0]

    def forget(self, owner: Hashable) -> None:
        for key in list(self._entries):
            if key[0] == owner:
                self._entries.pop(key, None)

    @property
    def n_bytes(self) -> int:
        return sum(size for _, size in list(self._entries.values()))

    def _is_over(self) -> bool:
        return len(self._entries) > self._most_entries or self.n_bytes > self._most_bytes


def size_of(value: Any, depth: int = 3) -> int:
    """The bytes in a value's arrays and tables, looking a little way into containers."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage(deep=True).sum())
    if isinstance(value, str | bytes):
        return len(value)
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    elif isinstance(value, dict):
        value = list(value.values())
    return sum(size_of(part, depth - 1) for part in value) if depth and isinstance(value, list | tuple) else 0
