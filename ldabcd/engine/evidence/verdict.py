"""A cluster's evidence against chance, and how it reads."""

from __future__ import annotations

from dataclasses import dataclass

# A cluster is strong if a table with one mode would show its like at most this often.
FALSE_ALARM_LEVEL = 0.02


@dataclass(frozen=True)
class Evidence:
    """Why a cluster is, or is not, more than chance.

    ``kind`` is "gap" (few rows lie at its edge: ``observed``, where one mode would put ``expected`` or
    more) or "none". ``z`` is the test's statistic in standard deviations, and ``chance`` its approximate
    p-value after allowing for the search.
    """

    kind: str = "none"
    z: float = 0.0
    chance: float = 1.0
    observed: int = 0
    expected: int = 0
    strong: bool = False

    @property
    def verdict(self) -> str:
        if not self.strong:
            return "weak"
        if self.chance > FALSE_ALARM_LEVEL:
            return "moderate"
        return "very strong" if self.chance < 1e-4 else "strong"

    @property
    def sentence(self) -> str:
        if self.kind == "none":
            return "Nothing sets it apart from its neighbours, so it may well be chance."
        rows = {0: "No rows lie", 1: "Only 1 row lies"}.get(self.observed, f"Only {self.observed:,} rows lie")
        finding = (
            f"{rows} in the gap at its edge, where one unbroken cloud would put about {self.expected:,}."
        )
        if self.chance > FALSE_ALARM_LEVEL:
            if self.strong:
                return f"{finding} Alone that could be chance; it counts because the table has clear groups."
            return f"{finding} A table without groups can show as much by chance."
        odds = 10 ** min(6, len(str(int(1 / max(self.chance, 1e-9)))) - 1)
        return f"{finding} Chance would do that in fewer than 1 in {odds:,} tables without groups."
