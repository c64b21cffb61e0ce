"""A short suggested title for each cluster, such as "High income, low spending"."""

from __future__ import annotations

import math
import re
from collections import defaultdict

import numpy as np

from ldabcd.analysis.describe.contrast import contrasts
from ldabcd.analysis.describe.original_values import Quantity, member_mask
from ldabcd.analysis.describe.sentence import leading
from ldabcd.analysis.describe.wording import Wording, side_word
from ldabcd.data.cells import NO, YES
from ldabcd.data.wording import unused_name
from ldabcd.run.record import Run

_USUAL_PHRASES, _MOST_PHRASES = 2, 4

# A title's phrases, by the column or ratio that each speaks of.
_Phrases = dict[Quantity, str]


def titles(run: Run) -> list[str]:
    """A title for each of the run's clusters, no two alike. They are plain text with users' own words."""
    clusters = run.result.clusters
    found = [leading(run, cluster)[:_USUAL_PHRASES] for cluster in clusters]
    phrases = [{w.contrast.values.quantity: _phrase(w) for w in telling} for telling in found]
    for _ in range(_MOST_PHRASES - _USUAL_PHRASES):
        for alike in _alike(phrases):
            among = np.any([member_mask(run, clusters[index]) for index in alike], axis=0)
            for index in alike:
                for contrast in contrasts(run, clusters[index], among)[:1]:
                    wording = Wording.of(run, clusters[index], contrast, among)
                    phrases[index][contrast.values.quantity] = _phrase(wording, in_figures=True)
    named: list[str] = []
    for parts in phrases:
        title = ", ".join(parts.values()) or "mixed"
        first = re.split("[ :,]", title)[0]
        if first.isalpha() and first.islower() and len(first) > 1:  # pH, x7 and order_count stay as they are
            title = title[:1].upper() + title[1:]
        named.append(unused_name(title, named))
    return named


def _alike(phrases: list[_Phrases]) -> list[list[int]]:
    """The sets of clusters whose titles say the same, in whatever order."""
    by_title = defaultdict(list)
    for index, parts in enumerate(phrases):
        by_title[frozenset(parts.values())].append(index)
    return [indices for indices in by_title.values() if len(indices) > 1]


def _phrase(wording: Wording, in_figures: bool = False) -> str:
    """A title has no room for shares, so it says where a finding holds for under half of the cluster."""
    is_minor = not wording.word and wording.shares[0] < 0.5
    return "more often " * is_minor + _finding(wording, in_figures or is_minor)


def _finding(wording: Wording, in_figures: bool) -> str:
    """``in_figures`` is for what sets a cluster apart from a few others, as "high" means "in the table"."""
    contrast, values, text = wording.contrast, wording.contrast.values, wording.text
    distinct = values.tally[0]
    if values.levels is not None or len(distinct) == 2:
        words = {level.lower() for level in values.levels} if values.levels else {f"{v:g}" for v in distinct}
        if len(words) == 2 and words & {"1", *YES} and words & {"0", *NO}:
            return values.name if text.lower() in {"1", *YES} else f"no {values.name}"
        return f"{values.name}: {'/'.join(contrast.levels) or text}"
    if in_figures or values.cycle or not (wording.word or (values.is_stepwise and wording.is_extreme)):
        return f"{values.name} {text}"
    if contrast.around:
        return f"varied {values.name}"
    if math.isfinite(contrast.low) and math.isfinite(contrast.high):
        return f"medium {values.name}"
    return f"{side_word(contrast)} {values.name}"
