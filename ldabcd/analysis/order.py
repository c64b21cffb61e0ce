"""How a result's clusters are listed for people."""

from __future__ import annotations

from collections.abc import Sequence

from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run


def reading_order(clusters: Sequence[Cluster]) -> dict[int, int]:
    """Each cluster's position and how deeply it is nested: the large first, each followed by those inside it.

    A cluster that lies inside several goes under the smallest of them.
    """
    children: dict[int | None, list[int]] = {}
    for position in sorted(range(len(clusters)), key=lambda position: -clusters[position].size):
        larger = [
            outer for outer in clusters[position].inside if clusters[outer].size > clusters[position].size
        ]
        parent = min(larger, key=lambda outer: clusters[outer].size, default=None)
        children.setdefault(parent, []).append(position)

    def below(parent: int | None, depth: int) -> dict[int, int]:
        depths: dict[int, int] = {}
        for position in children.get(parent, ()):
            depths |= {position: depth} | below(position, depth + 1)
        return depths

    return below(None, 0)


def has_default_name(run: Run, position: int) -> bool:
    """Such a cluster is listed with a suggested title."""
    return run.names[position] == f"Cluster {position + 1}"
