"""Which rows, fitted or new, belong to a cluster that was split or merged by hand."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.region import Region


@dataclass(frozen=True, eq=False)
class Pieces:
    """The rows of any of the search's clusters, ``wholes``, that then take ``steps``.

    A merged cluster has several wholes and no steps, part of a split one has one whole, and an untouched one
    has only itself. Leftover rows join the nearest whole, with ties going by the ``positions`` that the
    wholes had in the search's result, so that no cluster gains or loses a row.
    """

    wholes: tuple[Region | Branch, ...]
    positions: tuple[int, ...]
    steps: tuple[Step, ...]


def taking(steps: Sequence[Step], values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Those of the rows that take the steps. None is a stray, so two halves share all of them."""
    for step in steps:
        if len(rows):
            rows = rows[np.isin(step.divider.divide(values[rows])[0], list(step.parts))]
    return rows


def wholes_by_position(regions: Sequence[Pieces]) -> dict[int, Region | Branch]:
    """The search's clusters that these are made of, each once and in the search's order."""
    return dict(sorted({p: w for r in regions for p, w in zip(r.positions, r.wholes, strict=True)}.items()))


def assign_pieces(
    values: np.ndarray, regions: Sequence[Any], assign: Callable[[list[Any]], np.ndarray]
) -> np.ndarray:
    """Rows × regions, all of them Pieces. ``assign`` gives that table for their wholes."""
    wholes = wholes_by_position(regions)
    in_whole = dict(zip(wholes, assign(list(wholes.values())).T, strict=True))
    inside = np.zeros((len(values), len(regions)), bool)
    for column, each in zip(inside.T, regions, strict=True):
        rows = np.flatnonzero(np.any([in_whole[position] for position in each.positions], axis=0))
        column[taking(each.steps, values, rows)] = True
    return inside
