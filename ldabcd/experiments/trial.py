"""Running an experiment seed by seed, and setting clusters beside the known answer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.errors import InputError
from ldabcd.experiments.report import Report
from ldabcd.model.cluster import Cluster, Result
from ldabcd.model.fitted import fit

DEFAULT_SEEDS = 10
# A known cluster counts as found if some cluster matches its rows with this F1.
FOUND_F1 = 0.8

# Told the share that is done and what is running. Returns True to stop and keep the finished seeds.
Watcher = Callable[[float, str], bool | None]
Record = dict[str, Any]


class _StoppedError(Exception):
    pass


@dataclass(frozen=True)
class Trial:
    """One seed of an experiment. The seed draws the synthetic table, if any, and steers the agents."""

    seed: int
    folder: Path | None
    n_jobs: int | None
    keep_going: Callable[[], None]

    def fit(self, X: np.ndarray, **parameters: Any) -> Result:
        parameters |= {"random_state": self.seed, "n_jobs": self.n_jobs}
        return fit(X, parameters, callback=lambda _: self.keep_going()).result


@dataclass(frozen=True)
class Experiment:
    """``measure`` gives one seed's records, and ``summarise`` turns those of all seeds into a report."""

    name: str
    title: str
    question: str
    settings: str
    measure: Callable[[Trial], list[Record]]
    summarise: Callable[[pd.DataFrame], Report]

    def run(
        self,
        seeds: int = DEFAULT_SEEDS,
        folder: str | Path | None = None,
        callback: Watcher | None = None,
        n_jobs: int | None = None,
    ) -> Report:
        """Run seeds 0 to ``seeds`` − 1. ``folder`` may hold other copies of Breast Cancer and E-Coli."""
        if seeds < 1:
            raise InputError(f"An experiment needs at least 1 seed; got {seeds}.")
        if folder is not None and not Path(folder).is_dir():
            raise InputError(f"There is no folder {folder}. Name none to use the bundled tables.")
        records: list[Record] = []
        done = 0

        def keep_going() -> None:
            if callback and callback(done / seeds, f"{self.title}: seed {done + 1} of {seeds}"):
                raise _StoppedError

        try:
            for seed in range(seeds):
                keep_going()
                records += self.measure(Trial(seed, Path(folder) if folder else None, n_jobs, keep_going))
                done += 1
        except _StoppedError:
            pass
        report = self.summarise(pd.DataFrame(records)) if done else Report()
        if done < seeds:
            report = replace(report, notes=(*report.notes, f"Stopped after {done} of {seeds} seeds."))
        return replace(report, title=self.title, settings=self.settings, n_seeds=done, stopped=done < seeds)


def match(clusters: Sequence[Cluster], truth: np.ndarray) -> Cluster | None:
    """The cluster that best matches a known one (a mask), if its F1 reaches FOUND_F1."""

    def f1(cluster: Cluster) -> float:
        return 2 * truth[cluster.members].sum() / (cluster.size + truth.sum())

    best = max(clusters, key=f1, default=None)
    return best if best is not None and f1(best) >= FOUND_F1 else None
