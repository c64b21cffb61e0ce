"""One plain sentence on what sets a cluster apart, in the table's own units.

What to say is chosen on a sample of a large table; the figures are then counted on every row.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.analysis.describe.contrast import contrasts
from ldabcd.analysis.describe.original_values import Group, Quantity, heaviest_features
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.analysis.describe.wording import TAIL, Wording
from ldabcd.data.wording import joined, percent
from ldabcd.run.record import Run

_MOST_TRAITS = 3
# Beside the most telling column, another is named only if it is at least this telling, as a share.
_WORTH_ADDING = 0.5


@dataclass(frozen=True)
class Trait:
    """How a column or ratio differs. ``strength`` runs from 0 (as in the other rows) to 1 (no overlap)."""

    quantity: Quantity
    text: str
    strength: float


@remembered
def describe(run: Run, cluster: Group) -> str:
    """A sentence on the cluster's most telling columns. It is plain text and holds users' own words."""
    if len(cluster.members) == len(run.table):
        return "It holds every row."
    if telling := leading(run, cluster):
        return f"{joined([_text(wording) for wording in telling])}.{_against_alike(run, cluster)}"
    # The level that indicator columns leave out shows in none of them alone.
    indicators = {f.position: [i.position for i in f.indicators] for f in run.preparation.features}
    features = heaviest_features(run, cluster.weights)
    names = [run.columns[column] for position in features for column in indicators[position] or [position]]
    if len(names) < 2:
        return f"Its values of {joined(names)} are much like those of the other rows."
    if len(names) > _MOST_TRAITS + 1:
        names[_MOST_TRAITS:] = [f"{len(names) - _MOST_TRAITS} more columns"]
    return f"No column alone sets it apart; it was found in {joined(names)} together."


def traits(run: Run, cluster: Group) -> list[Trait]:
    """A trait for each of a few defining columns that tell the cluster apart, the most telling first."""
    return [Trait(w.contrast.values.quantity, _text(w), w.contrast.strength) for w in _wordings(run, cluster)]


@remembered
def _wordings(run: Run, cluster: Group) -> list[Wording]:
    return [Wording.of(run, cluster, contrast) for contrast in contrasts(run, cluster)]


def leading(run: Run, cluster: Group) -> list[Wording]:
    """The first few, while they are not far less telling than the first."""
    found = _wordings(run, cluster)[:_MOST_TRAITS]
    return [w for w in found if w.contrast.strength >= _WORTH_ADDING * found[0].contrast.strength]


def _against_alike(run: Run, cluster: Group) -> str:
    """A further sentence, where other clusters would be described in the same words."""

    def words(other: Group) -> set[tuple[Quantity, str]]:
        return {(w.contrast.values.quantity, w.text) for w in leading(run, other)}

    if cluster not in run.result.clusters:
        return ""
    among, label = np.zeros(len(run.table), bool), run.result.clusters.index(cluster)
    for other in run.result.clusters:
        # One that lies inside it has too few other rows to compare with.
        if other is not cluster and label not in other.inside:
            among[other.members] |= words(other) == words(cluster)
    for contrast in contrasts(run, cluster, among)[:1] if among.any() else ():
        return f" Against the clusters most like it, {_text(Wording.of(run, cluster, contrast, among))}."
    return ""


def _text(wording: Wording) -> str:
    is_ratio = wording.contrast.values.divisor is not None  # which a divisor of zero leaves without a value
    if wording.word:
        figures = "mostly {}, others {}".format(*wording.ranges)
    else:
        figures = "{}, others {}".format(*map(percent, wording.shares))
        figures += (", of rows with a ratio" if is_ratio else ", blanks aside") * any(wording.blanks)
    sides = zip(wording.blanks, ("the cluster", "others"), strict=True)
    if blanks := [f"{percent(share)} of {side}" for share, side in sides if share > TAIL]:
        figures += f"; {'no ratio' if is_ratio else 'blank'} in {joined(blanks)}"
    return f"{wording.contrast.values.name} is {wording.text} ({figures})"
