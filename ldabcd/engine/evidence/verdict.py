"""A cluster's evidence against chance, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ldabcd.engine.tuning import BEYOND_DOUBT, GAP_FULLEST

# The search may report a cluster in at most this share of the tables that hold one population.
FALSE_ALARM_LEVEL = 0.02
# The smallest odds that are ever put in words: the calibration has too few tables to support more.
_VERY_STRONG = 0.001


@dataclass(frozen=True)
class Evidence:
    """Why a cluster is, or is not, more than chance.

    ``kind`` is "gap" (next to no rows lie at its edge), "overlap" (it is distinct, but touches another) or
    "cut" (a convenient division only). Of the ``tested`` rows at its weakest border, ``observed`` lie in the
    valley, where one population would put ``expected``. ``z`` is the statistic of the ``test``, in standard
    deviations. ``chance`` is the share of tables without groups in which a whole search finds as much.
    What was not measured is NaN.
    """

    kind: str = "cut"
    z: float = math.nan
    chance: float = 1.0
    observed: float = math.nan
    expected: float = math.nan
    strong: bool = False
    test: str = ""
    tested: int = 0
    # For the search alone, so saved runs keep neither: the nats beyond what the test asks, and the valley's
    # density as a share of the peaks beside it. Those may be narrower than the stretches behind ``expected``.
    score: float = -math.inf
    fullness: float = 1.0

    @property
    def is_plain_valley(self) -> bool:
        return self.strong and self.fullness < GAP_FULLEST and self.score >= BEYOND_DOUBT

    def as_cut(self) -> Evidence:
        """The same measurements, for a border that does not stand."""
        return replace(self, kind="cut", strong=False, chance=1.0)

    @property
    def verdict(self) -> str:
        if not self.strong:
            return "weak"
        if self.chance > FALSE_ALARM_LEVEL:
            return "moderate"
        return "very strong" if self.chance <= _VERY_STRONG else "strong"

    @property
    def sentence(self) -> str:
        if not self.strong:
            return "No gap could be shown at its edge: take it as a segment, not a natural group."
        if self.chance > FALSE_ALARM_LEVEL:
            reason = "it counts because the agents agree that the table has groups"
            return f"{self._finding} Alone that could be chance; {reason}."
        odds = next(n for n in (1000, 500, 200, 100, 50) if self.chance <= 1 / n)
        return f"{self._finding} At most 1 in {odds:,} simulated tables without groups shows as much."

    @property
    def _finding(self) -> str:
        if self.test == "replicas":  # only in saved runs
            return (
                "It overlaps its neighbours, but the table's groups are tighter than one population with the "
                "same values and correlations would give."
            )
        count = round(self.observed)
        rows = {0: "no rows lie", 1: "only 1 row lies"}.get(count, f"only {count:,} rows lie")
        rows += f" in the {'gap' if self.kind == 'gap' else 'valley'} at its edge"
        among = f" of the {self.tested:,} rows tested there" if self.tested else ""
        instead = f"where one unbroken cloud would put about {self.expected:,.0f}{among}."
        if self.kind == "gap":
            return f"{rows.capitalize()}, {instead}"
        return f"It touches its neighbours, but {rows}, {instead}"
