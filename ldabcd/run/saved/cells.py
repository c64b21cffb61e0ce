"""Single Python values as JSON. What JSON lacks is written as {"type": …, "value": …}."""

from __future__ import annotations

import datetime as dt
import math
import warnings
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa


def store_cell(cell: Any) -> Any:
    if cell is None or type(cell) in (str, bool, int) or (type(cell) is float and math.isfinite(cell)):
        return cell
    for name, (kind, store, _) in _TYPES.items():
        if isinstance(cell, kind):
            return {"type": name, "value": store(cell)}
    warnings.warn(f"Cells of type {type(cell).__name__} are saved as their text.", stacklevel=1)
    return str(cell)


def restore_cell(stored: Any) -> Any:
    return _TYPES[stored["type"]][2](stored["value"]) if isinstance(stored, dict) else stored


def store_cells(cells: Any) -> list[Any]:
    return [store_cell(cell) for cell in cells]


def restore_cells(stored: list[Any]) -> list[Any]:
    return [restore_cell(cell) for cell in stored]


def object_array(cells: list[Any]) -> np.ndarray:
    """One dimension, even if the cells are lists."""
    return np.fromiter(cells, object, len(cells))


def store_zone(zone: dt.tzinfo) -> str | float:
    """A time zone's name, or else its offset in seconds."""
    if not isinstance(zone, dt.timezone):
        try:
            return ZoneInfo(pa.lib.tzinfo_to_string(zone)).key
        except (ValueError, KeyError, TypeError, OSError):
            pass
    return (dt.datetime(2000, 1, 1, tzinfo=zone).utcoffset() or dt.timedelta()).total_seconds()


def restore_zone(stored: str | float) -> dt.tzinfo:
    return ZoneInfo(stored) if isinstance(stored, str) else dt.timezone(dt.timedelta(seconds=stored))


def _store_moment(moment: dt.datetime) -> list[Any]:
    return [moment.isoformat(), None if moment.tzinfo is None else store_zone(moment.tzinfo)]


def _moment_restorer(parse: Callable[[str], dt.datetime]) -> Callable[[list[Any]], dt.datetime]:
    return lambda v: parse(v[0]) if v[1] is None else parse(v[0]).astimezone(restore_zone(v[1]))


def _store_numpy(value: np.ndarray | np.generic) -> list[Any]:
    array = np.asarray(value)
    if array.dtype.kind in "biufcmM":
        return [array.dtype.str, array.shape, array.tobytes().hex()]
    return ["object", array.shape, store_cells(array.ravel().tolist())]


def _restore_numpy(stored: list[Any]) -> Any:
    dtype, shape, content = stored
    if dtype == "object":
        return object_array(restore_cells(content)).reshape(shape)[()]
    return np.frombuffer(bytes.fromhex(content), dtype).reshape(shape).copy()[()]


# Stored name: (class, how to store it, how to restore it). A subclass comes before its base.
_TYPES: dict[str, tuple[Any, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "na": (type(pd.NA), lambda _: None, lambda _: pd.NA),
    "nat": (type(pd.NaT), lambda _: None, lambda _: pd.NaT),
    "numpy": (np.ndarray | np.generic, _store_numpy, _restore_numpy),
    "float": (float, lambda v: str(float(v)), float),
    "complex": (complex, str, complex),
    "decimal": (Decimal, str, Decimal),
    "fraction": (Fraction, lambda v: [v.numerator, v.denominator], lambda v: Fraction(*v)),
    "bytes": (bytes | bytearray, lambda v: v.hex(), bytes.fromhex),
    "uuid": (UUID, str, UUID),
    "timestamp": (pd.Timestamp, _store_moment, _moment_restorer(pd.Timestamp)),
    "datetime": (dt.datetime, _store_moment, _moment_restorer(dt.datetime.fromisoformat)),
    "date": (dt.date, dt.date.isoformat, dt.date.fromisoformat),
    "time": (dt.time, dt.time.isoformat, dt.time.fromisoformat),
    "duration": (
        pd.Timedelta,
        lambda v: _store_numpy(v.to_numpy()),
        lambda v: pd.Timedelta(_restore_numpy(v)),
    ),
    "timedelta": (dt.timedelta, lambda v: [v.days, v.seconds, v.microseconds], lambda v: dt.timedelta(*v)),
    "period": (pd.Period, lambda v: [v.ordinal, v.freqstr], lambda v: pd.Period(ordinal=v[0], freq=v[1])),
    "interval": (
        pd.Interval,
        lambda v: store_cells([v.left, v.right, v.closed]),
        lambda v: pd.Interval(*restore_cells(v)),
    ),
    "list": (list, store_cells, restore_cells),
    "tuple": (tuple, store_cells, lambda v: tuple(restore_cells(v))),
    "set": (set, store_cells, lambda v: set(restore_cells(v))),
    "frozenset": (frozenset, store_cells, lambda v: frozenset(restore_cells(v))),
    "dict": (
        dict,
        lambda v: [store_cells(pair) for pair in v.items()],
        lambda v: dict(map(restore_cells, v)),
    ),
}


def store_number(value: float) -> float | str:
    """JSON has no infinity or NaN; ``float`` reads their names back."""
    return float(value) if math.isfinite(value) else str(float(value))


def store_numbers(record: object, names: Iterable[str]) -> dict[str, float | str]:
    return {name: store_number(getattr(record, name)) for name in names}


def restore_numbers(stored: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: float(stored[name]) for name in names}
