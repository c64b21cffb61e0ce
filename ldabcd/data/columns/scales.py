"""Words with a usual order, such as those from "strongly disagree" to "strongly agree"."""

from __future__ import annotations

import re
from collections.abc import Sequence

_LEAST_STEPS = 3
_MOST_WORDS = 12
_OPPOSITES = (
    "disagree agree",
    "dissatisfied|unsatisfied satisfied",
    "unlikely likely",
    "unimportant important",
    "unhappy happy",
    "difficult|hard easy",
    "negative positive",
    "bad|poor good",
    "low high",
    "small large|big",
)
_DEGREES = {
    "slightly ": 1,
    "somewhat ": 2,
    "tend to ": 2,
    "": 3,
    "very ": 4,
    "v": 4,
    "strongly ": 4,
    "extremely ": 5,
    "completely ": 5,
}
_MIDDLE = ("neutral", "undecided", "medium", "med", "mid", "middle", "moderate", "average", "normal", "fair")
_LADDERS = (
    "never, almost never, rarely|seldom, occasionally, sometimes, often|frequently, usually|very often, "
    "almost always, always",
    "never, yearly, monthly, weekly, daily",
    "none, mild|low, moderate|medium, severe|high, very severe|very high|critical",
    "terrible|very poor, poor|bad, fair|average, good, very good, excellent",
    "not at all, slightly|a little, somewhat, moderately, very|a lot, extremely",
    "xxs, xs, s, m, l, xl, xxl",
    "beginner|novice, intermediate, advanced, expert",
)
_NO_ANSWER = re.compile(r"(don.?t|do not) know|not sure|no (answer|opinion)|not applicable|prefer not.*")


def _two_sided(opposites: str) -> dict[str, int]:
    ranks = dict.fromkeys(_MIDDLE, 0)
    for sign, side in zip((-1, 1), opposites.split(), strict=True):
        ranks |= {degree + word: sign * rank for degree, rank in _DEGREES.items() for word in side.split("|")}
    return ranks


_SCALES = [
    *map(_two_sided, _OPPOSITES),
    *(
        {w: rank for rank, step in enumerate(ladder.split(", ")) for w in step.split("|")}
        for ladder in _LADDERS
    ),
]


def usual_order(words: Sequence[str]) -> tuple[str, ...]:
    """The words from low to high, if all are steps of one usual scale. "Don't know" has no place in it."""
    if len(words) > _MOST_WORDS:
        return ()
    plain = {word: " ".join(re.split(r"[\s_-]+", word.lower())) for word in words}
    steps = {
        word: "neutral" if text.startswith("neither") else text
        for word, text in plain.items()
        if not _NO_ANSWER.fullmatch(text)
    }
    for ranks in _SCALES:
        if all(text in ranks for text in steps.values()):
            # Spellings that differ only in case are one step.
            order = sorted({w.casefold(): w for w in sorted(steps)}.values(), key=lambda w: ranks[steps[w]])
            if len({ranks[steps[word]] for word in order}) == len(order) >= _LEAST_STEPS:
                return tuple(order)
    return ()
