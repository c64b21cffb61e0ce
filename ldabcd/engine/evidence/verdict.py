"""A cluster's evidence against chance, and how it reads."""

from __future__ import annotations

from dataclasses import dataclass

# A cluster is strong if a table with one population would show its like at most this often.
FALSE_ALARM_LEVEL = 0.02
_VERY_STRONG = 1e-4


@dataclass(frozen=True)
class Evidence:
    """Why a cluster is, or is not, more than chance.

    ``kind`` is "gap" (next to no rows lie at its edge), "overlap" (it is distinct, but touches another) or
    "cut" (a convenient division only). At its weakest border lie ``observed`` rows, where one population
    would put ``expected``. ``z`` is the statistic of the ``test``, in standard deviations, and ``chance``
    its approximate p-value after allowing for the search.
    """

    kind: str = "cut"
    z: float = 0.0
    chance: float = 1.0
    observed: int = 0
    expected: int = 0
    strong: bool = False
    test: str = ""

    @property
    def verdict(self) -> str:
        if not self.strong:
            return "weak"
        if self.chance > FALSE_ALARM_LEVEL:
            return "moderate"
        return "very strong" if self.chance < _VERY_STRONG else "strong"

    @property
    def sentence(self) -> str:
        if not self.z:
            return (
                "Nothing sets it apart from its neighbours: it is a convenient cut, and may well be chance."
            )
        if not self.strong:
            return f"{self._finding} A table without groups can show as much by chance."
        if self.chance > FALSE_ALARM_LEVEL:
            return (
                f"{self._finding} Alone that could be chance; it counts because the table has clear groups."
            )
        odds = max(round(1 / FALSE_ALARM_LEVEL), 10 ** min(6, len(str(int(1 / max(self.chance, 1e-9)))) - 1))
        return f"{self._finding} Chance would do that in fewer than 1 in {odds:,} tables without groups."

    @property
    def _finding(self) -> str:
        if self.test == "replicas":
            return (
                "It overlaps its neighbours, but they and it are tighter groups than one population with the "
                "same values and correlations would give."
            )
        rows = {0: "no rows lie", 1: "only 1 row lies"}.get(self.observed, f"only {self.observed:,} rows lie")
        instead = f"where one unbroken cloud would put about {self.expected:,}"
        if self.kind == "gap":
            return f"{rows.capitalize()} in the gap at its edge, {instead}."
        if self.kind == "cut":
            return f"It is a convenient cut: {rows.removeprefix('only ')} on its weakest border, {instead}."
        return f"It touches its neighbours, but {rows} on its weakest border, {instead}."

    def rank(self) -> tuple[float, float]:
        """Lower is more convincing."""
        return self.chance, -self.z
