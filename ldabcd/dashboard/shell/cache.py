"""A cache with a limit on its entries and on their size."""

from __future__ import annotations

import math
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Iterable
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
            # Further down it may refer to the table, which dropping the entry would not free.
            entry = (value, size_of(value, depth=3))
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


def size_of(value: Any, depth: float = math.inf) -> int:
    """The bytes in the arrays, tables and texts that a value holds, each counted once.

    It looks into containers and this package's objects, to at most this depth.
    """
    size, seen, waiting = 0, {}, deque([(value, depth)])
    while waiting:
        value, depth = waiting.popleft()
        if id(value) in seen:
            continue
        seen[id(value)] = value
        parts: Iterable[Any] = ()
        if isinstance(value, np.ndarray):
            size += value.nbytes
        elif isinstance(value, pd.DataFrame):
            size += int(value.memory_usage(deep=True).sum())
        elif isinstance(value, str | bytes):
            size += len(value)
        elif isinstance(value, dict):
            parts = [*value, *value.values()]
        elif isinstance(value, list | tuple | deque):
            parts = list(value)
        elif type(value).__module__.startswith("ldabcd."):
            parts = list(getattr(value, "__dict__", {}).values())
        waiting.extend((part, depth - 1) for part in parts if depth)
    return size
