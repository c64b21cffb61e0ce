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

    A merged cluster has several wholes and no steps; part of a split one has one whole. Leftover rows join
    the nearest whole, as before, so that no other cluster gains or loses a row.
    """

    wholes: tuple[Region | Branch, ...]
    steps: tuple[Step, ...] = ()


def taking(steps: Sequence[Step], values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Those of the rows that take the steps. None is a stray, so two halves share all of them."""
    for step in steps:
        if len(rows):
            rows = rows[np.isin(step.divider.divide(values[rows])[0], list(step.parts))]
    return rows


def assign_pieces(
    values: np.ndarray, regions: Sequence[Any], assign: Callable[[list[Any]], np.ndarray]
) -> np.ndarray:
    """Rows × regions, some of them Pieces. ``assign`` gives that table for regions that are not."""
    pieces = [region if isinstance(region, Pieces) else Pieces((region,)) for region in regions]
    wholes = {id(whole): whole for each in pieces for whole in each.wholes}
    in_whole = dict(zip(wholes, assign(list(wholes.values())).T, strict=True))
    inside = np.zeros((len(values), len(regions)), bool)
    for column, each in zip(inside.T, pieces, strict=True):
        rows = np.flatnonzero(np.any([in_whole[id(whole)] for whole in each.wholes], axis=0))
        column[taking(each.steps, values, rows)] = True
    return inside
