"""Calling the user's own dissimilarity: as seldom as can be, in units of its own, and with checks."""

from __future__ import annotations

import inspect
import reprlib
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ldabcd.errors import InputError

_LARGEST = 1e30
# Beside a typical value, a negative one this small is rounding: a float32 cosine leaves about 1e-7.
_ROUNDING = 1e-4
_SYMMETRY_TOLERANCE = 1e-6
# In typical values. Coordinates are float32, and are squared.
_FARTHEST = 1e12
_PROBES = 500
# Measuring every pair both ways would double the cost. After this many, one in a hundred is.
_CHECKED_BOTH_WAYS = 5000
_MOST_CELLS, _MOST_CELLS_A_TERM = 16_000_000, 4_000_000

Pair = tuple[Any, Any]


def check_values(values: np.ndarray, typical: float, what: str) -> None:
    faults = {
        "is not finite": ~np.isfinite(values),
        "is negative": values < -_ROUNDING * max(typical, 0),
        "is too large": values > _LARGEST,
    }
    for fault, bad in faults.items():
        if bad.any():
            raise InputError(
                f"{what} gives {values[bad][0]}, which {fault}. Dissimilarities must be finite numbers "
                f"from 0 to {_LARGEST:g}."
            )


def check_symmetry(forth: np.ndarray, back: np.ndarray, typical: float, what: str) -> None:
    differs = np.abs(forth - back) > _SYMMETRY_TOLERANCE * forth.max(initial=typical)
    if differs.any():
        raise InputError(
            f"{what} is not symmetric: it gives {forth[differs][0]:g} one way and {back[differs][0]:g} the "
            "other. Make d(a, b) equal d(b, a), for example by averaging the two."
        )


def is_own(metric: Any) -> bool:
    """Whether the metric is a function or a list of them, and not a name."""
    return callable(metric) or isinstance(metric, list | tuple)


@dataclass(frozen=True)
class Term:
    """One of the user's functions, with the weights to call it with, if it takes any."""

    name: str
    function: Callable[..., float] = field(compare=False)
    weights: tuple[float, ...] = ()
    unit: float = 1.0  # its mean value

    def measure(self, pairs: Sequence[Pair], stride: int) -> np.ndarray:
        """The pairs' dissimilarities, in units. Every ``stride``-th is also measured the other way."""
        forth = self._call(pairs)
        check_values(forth, forth.max(initial=self.unit), self.name)
        back = self._call([(b, a) for a, b in pairs[::stride]])
        check_values(back, forth.max(initial=self.unit), self.name)
        check_symmetry(forth[::stride], back, self.unit, self.name)
        return (forth / self.unit).clip(0, _FARTHEST)

    def unit_among(self, objects: Sequence[Any]) -> float:
        """Its mean over a spread of pairs, or 1 if that is 0."""
        picks = np.random.default_rng(0).integers(len(objects) or 1, size=(_PROBES, 2))
        values = self._call([(objects[i], objects[j]) for i, j in picks.tolist() if i != j])
        check_values(values, values.max(initial=1), self.name)
        return float(values.mean()) if values.sum() > 0 else 1.0

    def _call(self, pairs: Sequence[Pair]) -> np.ndarray:
        more = (np.array(self.weights),) if self.weights else ()
        values = np.empty(len(pairs))
        for position, (a, b) in enumerate(pairs):
            answer = self.function(a, b, *more)
            try:
                values[position] = answer if type(answer) is float else float(np.asarray(answer).item())
            except (TypeError, ValueError, OverflowError) as error:
                got, first, second = map(reprlib.repr, (answer, a, b))
                message = f"{self.name} must return one number; got {got} for {first} and {second}."
                raise InputError(message) from error
        return values


@dataclass(frozen=True)
class OwnMetric:
    """One function that takes the weights, or the weighted sum of one plain function for each weight."""

    parts: tuple[Term, ...]
    n_weights: int

    @classmethod
    def of(cls, metric: Any, n_weights: int | None, objects: Sequence[Any]) -> OwnMetric:
        functions = [metric] if callable(metric) else list(metric)
        if callable(metric) and n_weights is not None:
            fits = isinstance(n_weights, int | np.integer) and n_weights > 0 and _takes(metric, 3)
            parts = [Term("The dissimilarity", metric, (1.0,) * n_weights)] if fits else []
        else:
            fits = n_weights in (None, len(functions)) and all(_takes(d, 2) for d in functions)
            names = (
                ["The dissimilarity"] if callable(metric) else map("metric[{}]".format, range(len(metric)))
            )
            parts, n_weights = list(map(Term, names, functions)) if fits else [], len(functions)
        if not parts:
            raise InputError(
                "For a function d(a, b, weights) as metric, set n_weights to the number of weights it takes. "
                "For a function d(a, b), or a list with one for each weight, leave n_weights unset."
            )
        return cls(tuple(replace(part, unit=part.unit_among(objects)) for part in parts), int(n_weights))

    @property
    def unit(self) -> float:
        """What turns dissimilarities back into the units of the user's function; 1 for a sum of several."""
        return self.parts[0].unit if len(self.parts) == 1 else 1.0

    def terms(self, weights: np.ndarray) -> list[tuple[float, Term]]:
        """The terms whose weighted sum is the dissimilarity under a PC."""
        pc = np.asarray(weights, float).tolist()
        if self.parts[0].weights:
            return [(1.0, replace(self.parts[0], weights=tuple(pc)))]
        return [(weight, part) for weight, part in zip(pc, self.parts, strict=True) if weight]


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # compiled functions may have no signature
        pass
    return True


class Shelf:
    """Objects, and the dissimilarities from them that are known so far. A pickle has only the objects."""

    def __init__(self, objects: Sequence[Any]) -> None:
        self.objects = objects
        self._known: dict[Hashable, tuple[np.ndarray, threading.Lock]] = {}
        self._measured: dict[str, int] = {}

    def __reduce__(self) -> tuple[type[Shelf], tuple[Sequence[Any]]]:
        return Shelf, (self.objects,)

    def between(self, term: Term, rows: np.ndarray, other: Shelf, columns: np.ndarray) -> np.ndarray:
        """From these of its objects to those of ``other``. Only pairs that are not known are measured."""
        if len(self.objects) * len(other.objects) > _MOST_CELLS_A_TERM:
            lines = [self._measure(term, np.full(len(columns), row), other, columns) for row in rows]
            return np.reshape(lines, (len(rows), len(columns)))
        known, lock = self._matrix(term, other)
        # Agents that want the same term wait for the first, and do not all compute it.
        with lock:
            i, j = np.nonzero(np.isnan(known[np.ix_(rows, columns)]))
            i, j = rows[i], columns[j]
            if other is self:
                i, j = np.divmod(np.unique(np.minimum(i, j) * len(known) + np.maximum(i, j)), len(known))
                known[i, j] = known[j, i] = self._measure(term, i, other, j)
            else:
                known[i, j] = self._measure(term, i, other, j)
        return known[np.ix_(rows, columns)]

    def _matrix(self, term: Term, other: Shelf) -> tuple[np.ndarray, threading.Lock]:
        if (entry := self._known.get((term, other))) is not None:
            return entry
        matrix = np.full((len(self.objects), len(other.objects)), np.nan, np.float32)
        if other is self:
            np.fill_diagonal(matrix, 0)
        if sum(known.size for known, _ in list(self._known.values())) + matrix.size > _MOST_CELLS:
            self._known.clear()
        return self._known.setdefault((term, other), (matrix, threading.Lock()))

    def _measure(self, term: Term, rows: np.ndarray, other: Shelf, columns: np.ndarray) -> np.ndarray:
        pairs = [
            (self.objects[i], other.objects[j]) for i, j in zip(rows.tolist(), columns.tolist(), strict=True)
        ]
        before = self._measured.get(term.name, 0)
        self._measured[term.name] = before + len(pairs)
        thorough = max(_CHECKED_BOTH_WAYS - before, 0)
        return np.append(term.measure(pairs[:thorough], 1), term.measure(pairs[thorough:], 100))
