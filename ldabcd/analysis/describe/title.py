"""A short suggested title for each cluster, such as "High income, low spending"."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from ldabcd.analysis.describe.contrast import Contrast, contrasts
from ldabcd.analysis.describe.original_values import member_mask
from ldabcd.analysis.describe.sentence import as_printed, leading, side_word, usual_range, values_text
from ldabcd.analysis.describe.summary import unused_name
from ldabcd.data.cells import NO, YES
from ldabcd.run.record import Run

_USUAL_PHRASES, _MOST_PHRASES = 2, 4

# A title's phrases, by the position of the column that each speaks of.
_Phrases = dict[int, str]


def titles(run: Run) -> list[str]:
    """A title for each of the run's clusters, no two alike. They are plain text with users' own words."""
    clusters = run.result.clusters
    found = [leading(contrasts(run, cluster))[:_USUAL_PHRASES] for cluster in clusters]
    phrases = [{c.values.position: _phrase(c) for c in telling} for telling in found]
    for _ in range(_MOST_PHRASES - _USUAL_PHRASES):
        for alike in _alike(phrases):
            among = np.any([member_mask(run, clusters[index]) for index in alike], axis=0)
            for index in alike:
                _tell_apart(phrases[index], contrasts(run, clusters[index], among))
    named: list[str] = []
    for parts in phrases:
        title = ", ".join(parts.values()) or "mixed"
        if title.partition(" ")[0].islower():  # pH is not PH
            title = title[:1].upper() + title[1:]
        named.append(unused_name(title, named))
    return named


def _alike(phrases: list[_Phrases]) -> list[list[int]]:
    """The sets of clusters whose titles say the same, in whatever order."""
    by_title = defaultdict(list)
    for index, parts in enumerate(phrases):
        by_title[frozenset(parts.values())].append(index)
    return [indices for indices in by_title.values() if len(indices) > 1]


def _tell_apart(phrases: _Phrases, against_alike: list[Contrast]) -> None:
    """Add what sets a cluster apart from those with its title. In figures, as "high" means "in the table"."""
    for contrast in against_alike[:1]:
        values = contrast.values
        if values.levels is None and len(values.tally[0]) > 2:
            phrases[values.position] = f"{values.name} {usual_range(values, values.cells[: contrast.n_own])}"
        else:
            phrases[values.position] = _phrase(contrast)


def _phrase(contrast: Contrast) -> str:
    values = contrast.values
    distinct = values.tally[0]
    if values.levels is not None or len(distinct) == 2:
        text = values_text(as_printed(contrast))
        words = {level.lower() for level in values.levels} if values.levels else {f"{v:g}" for v in distinct}
        if len(words) == 2 and words & {"1", *YES} and words & {"0", *NO}:
            return values.name if text.lower() in {"1", *YES} else f"no {values.name}"
        return f"{values.name}: {'/'.join(contrast.levels) or text}"
    if contrast.around:
        return f"varied {values.name}"
    if math.isfinite(contrast.low) and math.isfinite(contrast.high):
        return f"medium {values.name}"
    return f"{side_word(contrast)} {values.name}"
