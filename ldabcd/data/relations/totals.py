"""Finding a total that follows from a column of few values, as an order's does from quantity × price.

Beside the price it gives the quantity exactly, so there would be a gap between every two quantities.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from ldabcd.data.cells import MAX_LEVELS
from ldabcd.data.columns.facts import MOST_RELATED, Facts

_LEAST_ROWS = 20
# What rounding may leave unexplained, as a share of either part's spread.
_ROUNDING = 0.02


def totals(facts: Mapping[int, Facts]) -> dict[int, str]:
    """For each column that follows from two others, by its position: their formula."""
    positions = [p for p, column in facts.items() if column.kind == "number" and column.notation == "number"]
    if not 3 <= len(positions) <= MOST_RELATED:
        return {}
    positions.sort(key=lambda position: facts[position].name)
    columns = [facts[position] for position in positions]
    found: dict[int, str] = {}
    parts: set[int] = set()
    with np.errstate(all="ignore"):
        for sign, additive in (("×", lambda values: np.log(np.abs(values))), ("+", np.asarray)):
            for triple in _sums(columns, additive):
                total, steps, other = (positions[index] for index in triple)
                # Whole numbers that add up lie on one grid, and show no gap that they would not show alone.
                is_on_grid = sign == "+" and facts[other].whole
                is_taken = total in parts or found.keys() & {total, steps, other}
                if not (is_on_grid or is_taken or facts[total].chosen):
                    found[total] = f"{facts[steps].name} {sign} {facts[other].name}"
                    parts |= {steps, other}
    return found


def _sums(
    columns: list[Facts], additive: Callable[[np.ndarray], np.ndarray]
) -> Iterator[tuple[int, int, int]]:
    """Triples in which, but for a constant, the first is the sum of a column of few values and another."""
    sample = additive(np.array([column.screened for column in columns]))
    sample[np.isinf(sample)] = np.nan
    changes, known = np.diff(sample), [values[~np.isnan(values)] for values in sample]
    n_values = np.array([len(np.unique(values)) for values in known])
    for steps in np.flatnonzero((n_values > 1) & (n_values <= MAX_LEVELS)).tolist():
        finer = np.flatnonzero(n_values > n_values[steps])
        moves = changes[:, np.abs(changes[steps]) > 0][:, :_LEAST_ROWS]
        # One row can be off by several times the usual rounding.
        errors = np.abs(moves[finer, None] - moves - moves[steps]) / (5 * _ROUNDING * known[steps].std())
        for place, other in np.argwhere((errors <= 1).sum(axis=2) > 4 * (errors > 1).sum(axis=2) + 2):
            triple = int(finer[place]), steps, int(other)
            if len(set(triple)) == 3 and _adds_up(*(additive(columns[index].numbers) for index in triple)):
                yield triple


def _adds_up(total: np.ndarray, steps: np.ndarray, other: np.ndarray) -> bool:
    known = np.isfinite(rest := total - steps - other)
    if known.sum() < max(_LEAST_ROWS, np.count_nonzero(~np.isnan(total)) / 2):
        return False
    return bool(rest[known].std() < _ROUNDING * min(steps[known].std(), other[known].std()))
