"""How a result's clusters are listed for people."""

from __future__ import annotations

from collections.abc import Sequence

from ldabcd.model.cluster import Cluster


def reading_order(clusters: Sequence[Cluster]) -> list[int]:
    """Positions by number, which is their own order unless some were split or merged by hand."""
    numbers = [p if cluster.number is None else cluster.number for p, cluster in enumerate(clusters)]
    return sorted(range(len(clusters)), key=numbers.__getitem__)
