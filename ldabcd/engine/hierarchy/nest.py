"""Arranging a division's parts in a binary tree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.view import View


def nest(
    view: View, labels: np.ndarray, divider: Divider, group_of: Callable[[frozenset[int]], Group], n_rows: int
) -> Group:
    """Join the two least separate groups until one is left, which stands for all ``n_rows`` rows.

    ``group_of`` makes the group of some parts, with its evidence and walk.
    """

    def made(parts: frozenset[int]) -> Group:
        return replace(group_of(parts), step=Step(divider, parts))

    count = len(divider.reach)
    links = view.graph.links(labels, count)
    links /= links.sum()
    members = labels == np.arange(count)[:, None]
    shares = members.mean(axis=1) + 1e-9
    means = members @ view.points / (shares[:, None] * len(labels))
    variance = float(view.points.var(axis=0).sum()) + 1e-30
    groups = {part: (frozenset([part]), made(frozenset([part]))) for part in range(count)}
    while len(groups) > 1:
        left = list(groups)
        apart = separation(links[np.ix_(left, left)], shares[left], means[left], variance)
        np.fill_diagonal(apart, np.inf)
        a, b = (left[place] for place in np.unravel_index(apart.argmin(), apart.shape))
        (first_parts, first), (second_parts, second) = groups[a], groups.pop(b)
        whole = made(first_parts | second_parts)
        whole.halves = (first, second) if shares[a] >= shares[b] else (second, first)
        whole.priority = float(apart.min()) * n_rows
        whole.supported = True
        groups[a] = first_parts | second_parts, whole
        means[a] = (shares[a] * means[a] + shares[b] * means[b]) / (shares[a] + shares[b])
        shares[a] += shares[b]
        links[a] += links[b]
        links[:, a] += links[:, b]
    return next(iter(groups.values()))[1]


def separation(links: np.ndarray, shares: np.ndarray, means: np.ndarray, variance: float) -> np.ndarray:
    """For each two groups: high if both are large and the conductance between them is low.

    This is the distance of Bonald and others' Paris algorithm. Groups with no edge between them are told
    apart by the variance that parting them explains, as in Ward's method.
    """
    product = shares[:, None] * shares
    explained = (
        product / (shares[:, None] + shares) * np.square(means[:, None] - means).sum(axis=2) / variance
    )
    return 1 / (links / product + tuning.UNLINKED / (explained + 1e-30))
