"""Following clusters through runs that differ in one setting."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ldabcd.analysis.compare.history import steering_settings
from ldabcd.analysis.compare.matching import SAME_CLUSTER, fates, overlaps, pair_up
from ldabcd.analysis.describe.alternatives import heaviest_first
from ldabcd.data.wording import counted, unused_name
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

USUAL_VALUES: dict[str, tuple[float, ...]] = {
    "tau_cq": (0, 0.5, 0.7, 0.8, 0.9, 1.0),
    "beta": (1, 2, 3, 5, 8, 12),
    "theta": (0.02, 0.05, 0.1, 0.15, 0.25, 0.4),
    "n_agents": (1, 2, 4, 8, 16),
}


def sweepable(run: Run) -> list[str]:
    """The settings that can change the run's groups. A set number of groups is given whatever their CQ."""
    idle = "tau_cq" if run.result.supported else None
    return [name for name in USUAL_VALUES if name in steering_settings(run.settings.search) and name != idle]


@dataclass(frozen=True)
class Appearance:
    """A track's cluster in one run. ``overlap`` is with the rows that the track started from."""

    size: int
    overlap: float


@dataclass(eq=False)
class Track:
    """One cluster across a sweep. ``origin`` is its position in the starting run, or None if it is new.

    ``fates`` has "merged" or "split" for the values at which its rows were grouped, but not as one.
    ``sources`` are the starting run's clusters that merged into it, or the one that it is a part of.
    """

    members: np.ndarray
    features: list[int]
    origin: int | None
    sources: Sequence[int] = ()
    seen: dict[float, Appearance] = field(default_factory=dict)
    fates: dict[float, str] = field(default_factory=dict)


class Sweep:
    """Starts from a run's clusters, and takes in the clusters found at each value of one parameter."""

    def __init__(self, run: Run, parameter: str) -> None:
        self.run, self.parameter = run, parameter
        self.values: list[float] = []
        self.tracks = [_track(cluster, position) for position, cluster in enumerate(run.result.clusters)]

    def add(self, value: float, clusters: Sequence[Cluster]) -> None:
        found, n_rows = [cluster.members for cluster in clusters], self.run.result.n_rows
        overlap = overlaps([track.members for track in self.tracks], found, n_rows)
        sources: list[Sequence[int]] = [()] * len(found)
        for position, fate in fates([c.members for c in self.run.result.clusters], found, n_rows).items():
            self.tracks[position].fates[value] = fate.word
            overlap[position] = 0
            for part in fate.into:
                sources[part] = fate.sources
        for row, track in zip(overlap, self.tracks, strict=True):
            if track.origin is None:  # its name must hold at every value
                row *= [theirs == track.sources for theirs in sources]
        for pair in pair_up(overlap, SAME_CLUSTER):
            if pair.second is None:
                continue
            cluster = clusters[pair.second]
            if pair.first is None:
                self.tracks.append(_track(cluster, None, sources[pair.second]))
            track = self.tracks[-1 if pair.first is None else pair.first]
            track.seen[value] = Appearance(cluster.size, pair.overlap or 1.0)
        self.values.append(value)

    def named_tracks(self) -> list[tuple[str, Track]]:
        """The starting run's clusters under their names, then the others, the most persistent first."""
        names, numbers = self.run.names, count(1)
        named = {names[t.origin]: t for t in self.tracks if t.origin is not None}
        for track in sorted((t for t in self.tracks if t.origin is None), key=lambda t: -len(t.seen)):
            name = "Part of " * (len(track.sources) == 1) + " + ".join(names[p] for p in track.sources)
            named[unused_name(name or f"New {next(numbers)}", named)] = track
        return list(named.items())

    @property
    def sentence(self) -> str:
        own = [track for track in self.tracks if track.origin is not None]
        lasting = sum(len(track.seen) == len(self.values) for track in own)
        new = len(self.tracks) - len(own)
        tried = "the one value tried" if len(self.values) == 1 else f"all {len(self.values)} values"
        if not own:
            opening = "The run itself has no clusters."
        elif len(own) == 1:
            opening = f"The run's one cluster {'comes' if lasting else 'does not come'} back at {tried}."
        else:
            share = {0: "None of the", len(own): "All of the" if len(own) > 2 else "Both of the"}.get(
                lasting, f"{lasting} of the"
            )
            verb = "comes" if lasting <= 1 else "come"
            opening = f"{share} run's {len(own)} clusters {verb} back at {tried}."
        others = {0: "No other cluster appears", 1: "1 other cluster appears"}
        for fate in ("merged", "split"):
            if changed := [track for track in own if fate in track.fates.values()]:
                values = {value for track in changed for value, met in track.fates.items() if met == fate}
                verb = "is" if len(changed) == 1 else "are"
                opening += f" {len(changed):,} {verb} {fate}, at {counted(len(values), 'value')}."
        return f"{opening} {others.get(new, f'{new} other clusters appear')} along the way."


def _track(cluster: Cluster, origin: int | None, sources: Sequence[int] = ()) -> Track:
    return Track(cluster.members, heaviest_first(cluster.weights), origin, sources)
