"""Words with a usual order, such as "disagree" to "agree", and bands of numbers such as "18-29"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

LEAST_STEPS, MOST_STEPS = 3, 12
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
NO_ANSWER = re.compile(
    r"(don.?t|do not) know|not sure|no (answer|opinion)|not applicable|prefer not.*|refused|unknown"
)
_NUMBER = re.compile(r"((?<![\w%])(?<!\d )-)?(\d+(?:[.,]\d+)?) ?([^\W\d]*)")
_THOUSANDS = re.compile(r"(?<=\d)[,.'’\s](?=\d{3}(?!\d))")
_UNITS = {
    "k": 1e3,
    "mio|mn|million.*": 1e6,
    "min.*": 1 / 1440,
    "h|hrs?|hours?|stunden?|heures?|horas?": 1 / 24,
    "days?|tage?|jours?|d[ií]as?": 1,
    "weeks?|wochen?|semaines?|semanas?": 7,
    "months?|monate?|mois|mes|meses": 30,
    "years?|yrs?|jahre?|ans?|años?|anos?": 360,
}
_ABOVE = re.compile(r"[+>≥]|more|over|above|plus")
_BELOW = re.compile(r"<|less|fewer|under|below")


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
    if len(words) > MOST_STEPS:
        return ()
    plain = {word: " ".join(re.split(r"[\s_-]+", word.lower())) for word in words}
    steps = {
        word: "neutral" if text.startswith("neither") else text
        for word, text in plain.items()
        if not NO_ANSWER.fullmatch(text)
    }
    for ranks in _SCALES:
        if all(text in ranks for text in steps.values()):
            # Spellings that differ only in case are one step.
            order = sorted({w.casefold(): w for w in sorted(steps)}.values(), key=lambda w: ranks[steps[w]])
            if len({ranks[steps[word]] for word in order}) == len(order) >= LEAST_STEPS:
                return tuple(order)
    return ()


def band_order(words: Sequence[str]) -> tuple[str, ...]:
    """The words from low to high, if they are bands that do not overlap, or numbers with labelled ends."""
    steps = {word: word.lower() for word in words if not NO_ANSWER.fullmatch(word.lower())}
    spans = {word: _span(text) for word, text in steps.items()}
    if len(spans) < LEAST_STEPS or not all(1 <= len(span) <= 2 for span in spans.values()):
        return ()
    sides = {word: 1 if _ABOVE.search(text) else -bool(_BELOW.search(text)) for word, text in steps.items()}
    places = {word: (span[0], span[-1], sides[word]) for word, span in spans.items()}
    order = sorted(places, key=places.__getitem__)
    are_bands = any(low < high or side > 0 for low, high, side in places.values())
    are_numbered = all(map(str.isdigit, order[1:-1])) and not all(map(str.isdigit, order))
    in_turn = all(a < b and a[0] <= a[1] <= b[0] <= b[1] for a, b in pairwise(map(places.__getitem__, order)))
    return tuple(order) if in_turn and (are_bands or are_numbered) else ()


def _span(text: str) -> list[float]:
    """The numbers in a band, in one unit. In "1 to 4 years", the last unit is also the first's."""
    if text in ("none", "never"):
        return [0.0]
    numbers: list[float] = []
    factor = 1.0
    for sign, digits, unit in reversed(_NUMBER.findall(_THOUSANDS.sub("", text))):
        number = float(sign + digits.replace(",", "."))
        own = next((size for names, size in _UNITS.items() if re.fullmatch(names, unit)), None)
        factor = own or (1.0 if numbers and number * factor > numbers[0] else factor)
        numbers.insert(0, number * factor)
    return numbers
