"""A short suggested title for each cluster, such as "High income, low spending"."""

from __future__ import annotations

from ldabcd.analysis.describe.sentence import traits
from ldabcd.analysis.describe.summary import unused_name
from ldabcd.run.record import Run


def titles(run: Run) -> list[str]:
    """A title for each of the run's clusters, no two alike. They are plain text with users' own words."""
    found: list[str] = []
    for cluster in run.result.clusters:
        phrases = []
        for trait in traits(run, cluster)[:2]:
            name = run.columns[trait.position]
            word = trait.text.rpartition(" (")[0].removeprefix(f"{name} is ")
            phrases.append(f"{word} {name}" if word.endswith(("high", "low")) else f"{name} {word}")
        title = ", ".join(phrases) or "mixed"
        found.append(unused_name(title[0].upper() + title[1:], found))
    return found
