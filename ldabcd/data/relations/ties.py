"""An order for features that follows from their values, not from the order of the table's rows or columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ldabcd.data.columns.feature import Columns, Feature

_ROUNDS = 3
# Sums that are taken in another order differ only far below this.
_DIGITS = 9


def content_order(features: Sequence[Feature], keys: Sequence[float], columns: Columns) -> list[Feature]:
    """By key; where keys tie, by the kind of rows that each feature is high in; and last by name."""
    marks: list[tuple[float, ...]] = [(key,) for key in keys]
    for _ in range(_ROUNDS):
        shared = Counter(marks)
        if len(shared) == len(marks):
            break
        ranks = {mark: rank for rank, mark in enumerate(sorted(shared))}
        # Sines are weights that no other sum of them matches, so unlike rows get unlike kinds.
        kinds = np.sin(
            sum(np.sin(1 + ranks[m]) * _flat(f, columns) for f, m in zip(features, marks, strict=True))
        )
        marks = [
            (
                *mark,
                round(float(np.mean(kinds * _flat(feature, columns))), _DIGITS) if shared[mark] > 1 else 0,
            )
            for feature, mark in zip(features, marks, strict=True)
        ]
        if len(set(marks)) == len(shared):
            break
    order = sorted(range(len(features)), key=lambda i: (marks[i], _first_name(features[i])))
    return [features[index] for index in order]


def _flat(feature: Feature, columns: Columns) -> np.ndarray:
    """One number for each row."""
    return np.nan_to_num(feature.encode(columns) @ np.sqrt(np.arange(1, 1 + feature.width)), nan=np.pi)


def _first_name(feature: Feature) -> str:
    return min((indicator.name for indicator in feature.indicators), default=feature.name)
