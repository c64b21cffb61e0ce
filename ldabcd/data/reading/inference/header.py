"""Find the column names among the first rows, below any titles and above any units."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from ldabcd.data.reading.grid import Grid
from ldabcd.data.reading.inference.missing import AMONG_NUMBERS
from ldabcd.data.reading.inference.numbers import looks_numeric

_HEAD_ROWS = 200
_HEADER_ROWS = 4
_UNDERLINE = re.compile(r":?[-=+]{3,}:?|:-+:?|-+:")
_USUAL_NAME = re.compile(r"(\w+[ _])?(name|id|country|region|sample|gene|date|label|class)", re.IGNORECASE)


def is_word(cell: str) -> bool:
    return bool(cell) and cell not in AMONG_NUMBERS and not looks_numeric(cell)


def filled(row: list[str]) -> int:
    return len(row) - row.count("")


@dataclass(frozen=True)
class Top:
    """Positions of the row of names, if there is one, and of the first row of data."""

    header: int | None
    data: int
    doubt: str | None = None


class Head:
    """The first rows of a grid, with what its columns usually hold."""

    def __init__(self, grid: Grid) -> None:
        self.rows = rows = grid.rows(0, _HEAD_ROWS)
        self.lines: list[int] = grid.lines[:_HEAD_ROWS].tolist()
        self.widths: list[int] = grid.widths[:_HEAD_ROWS].tolist()
        # Titles and notes are short, so the fuller rows show what the table is like.
        fullest = sorted(map(filled, rows))[-2:][0]
        body = [i for i, row in enumerate(rows) if filled(row) > min(fullest / 2, 2)] or list(
            range(len(rows))
        )
        body = body[len(body) // 2 :] if len(body) < 8 else body[len(body) // 4 :]
        self.width = Counter(self.widths[i] for i in reversed(body)).most_common(1)[0][0]
        self.fill = median_low(filled(rows[i]) for i in body)
        self.body = [rows[i] for i in body[:: 1 + len(body) * len(rows[0]) // 20_000]]
        self.numeric = [position for position in range(len(rows[0])) if self._is_numeric(position)]

    def _is_numeric(self, position: int) -> bool:
        cells = [row[position] for row in self.body if row[position] and row[position] not in AMONG_NUMBERS]
        return sum(map(looks_numeric, cells)) > 0.6 * len(cells)

    def counts(self, row: list[str]) -> tuple[int, int]:
        """How many numbers and how many words the row has in the columns of numbers."""
        cells = [row[position] for position in self.numeric]
        return sum(map(looks_numeric, cells)), sum(map(is_word, cells))

    def find_top(self, header: bool | None, may_skip: bool) -> Top:
        """`header` is the user's word on whether there are names; `may_skip` allows titles above."""
        first = self._first_table_row() if may_skip else 0
        if header is False:
            return Top(None, first)
        named = self._best_names(may_skip) if self.numeric else None
        if named is not None:
            return Top(named, self._below_units(named))
        if header or self._names_in_words(first):
            return Top(first, first + 1 + self._is_underline(first + 1))
        if self._names_in_numbers(first):
            years = all(map(_is_year, self._values(self.rows[first])))
            return Top(first, self._below_units(first), None if years else "numbers in order")
        if self._has_name_among_numbers(first):
            return Top(first, self._below_units(first), "numbers beside words")
        # Too few names, with no others in sight, may mean that cells were cut at a decimal comma.
        above = [cell for cell in self.rows[first - 1] if cell] if first else []
        if len(above) > 1 and all(map(is_word, above)) and self.lines[first] - self.lines[first - 1] == 1:
            return Top(first - 1, first)
        return Top(None, first)

    def _is_title(self, index: int) -> bool:
        row = self.rows[index]
        cells = [cell for cell in row if cell]
        if self._is_underline(index) or (
            len(cells) <= 2 and cells[0].endswith((":", "=")) and is_word(cells[0])
        ):
            return True
        if len(cells) == 1 < self.fill:
            over_row_names = self.width == 2 and self.numeric == [1] and (row[1] or self.widths[index] == 1)
            return not over_row_names and (is_word(cells[0]) or self.widths[index] == 1)
        sparse = len(cells) <= max(2, self.fill / 3) and len(cells) < self.fill and is_word(cells[0])
        set_apart = any(b - a > 1 for a, b in pairwise(self.lines[index : index + 12]))
        short = self.widths[index] < self.width - 1 and len(cells) <= self.fill / 2
        return short or (sparse and (set_apart or self.widths[index] < self.width - 1))

    def _first_table_row(self) -> int:
        return next((index for index in range(len(self.rows)) if not self._is_title(index)), 0)

    def _is_underline(self, index: int) -> bool:
        rows = self.rows[index : index + 1]
        return bool(rows) and all(_UNDERLINE.fullmatch(cell) for cell in rows[0] if cell)

    def _best_names(self, may_skip: bool) -> int | None:
        """The fullest row of words above the first full row of numbers."""
        scores: dict[int, tuple[float, ...]] = {}
        block = 0
        for index, row in enumerate(self.rows if may_skip else self.rows[:1]):
            block += index > 0 and self.lines[index] - self.lines[index - 1] > 1
            block += self.widths[index] > self.width
            if may_skip and self._is_title(index):
                continue
            numbers, words = self.counts(row)
            cells = [cell for cell in row if cell]
            # Years or wavelengths as names may stand below a row that says what they are.
            if (words and words >= numbers) or (scores and numbers > 2 and self._outranks(index, scores)):
                fits = self.width - 1 <= self.widths[index] and len(cells) <= self.width
                scores[index] = (fits, len(cells) + len(set(cells)), len(cells), block, -index)
            elif numbers and len(cells) >= self.fill:
                break
        # Names stand close to their data. Prose further up may have as many words by chance.
        best = max(list(scores)[-_HEADER_ROWS:], key=scores.__getitem__, default=None)
        if best is None:
            return None
        # Rows of data above it would be lost: then it is a row with stray words.
        above = [self.counts(self.rows[i]) for i in range(best) if not self._is_title(i)]
        lost = any(numbers > max(words, len(self.numeric) / 2, 1) for numbers, words in above)
        return None if lost or self._is_stray(best) else best

    def _outranks(self, index: int, scores: dict[int, tuple[float, ...]]) -> bool:
        groups = all(len(set(self.rows[other]) - {""}) < self.fill - 1 for other in scores)
        return groups and self._names_in_numbers(index)

    def _is_stray(self, index: int) -> bool:
        """Whether a row with as many numbers as words has a category that the rows below repeat."""
        return self.counts(self.rows[index])[0] > 0 and self._recurring(index) > 0

    def _recurring(self, index: int) -> int:
        row, below = self.rows[index], [row for row in self.rows[index + 1 :] if row != self.rows[index]]
        return sum(is_word(cell) and any(r[i] == cell for r in below) for i, cell in enumerate(row[:200]))

    def _below_units(self, header: int) -> int:
        """The first row of data: rows of units or descriptions have words where numbers belong."""
        index = header + 1
        while index < min(header + _HEADER_ROWS, len(self.rows) - 1):
            numbers, words = self.counts(self.rows[index])
            is_units = words > max(4 * numbers, len(self.numeric) / 4) and not self._recurring(index)
            # With one column of numbers, a named row with a word in it is more likely a slip.
            is_named = filled(self.rows[index]) > words and self.widths[index] >= self.width
            # A dash stands for "no unit". A row of data would have a name or a number too.
            dashes = set(self.rows[index]) <= {"", "-"}
            if not (
                dashes
                or self._is_underline(index)
                or (is_units and (words > 1 or not is_named) and self.width > 1)
            ):
                break
            index += 1
        return index

    def _names_in_words(self, index: int) -> bool:
        """In a table without numbers, names are the words that their columns do not repeat."""
        row = self.rows[index]
        if self.counts(row)[0] or all(map(looks_numeric, filter(None, row))):
            return False
        return self._recurring(index) < filled(row) / 2

    def _has_name_among_numbers(self, index: int) -> bool:
        """A word that no other row has is far likelier a name than a slip that fell in the first row."""
        row = self.rows[index]
        if self._recurring(index):
            return False
        lone_word = self.counts(row)[1] > 0 and len(self.rows) > 10
        return lone_word or any(_USUAL_NAME.fullmatch(cell) for cell in row)

    def _values(self, row: list[str]) -> list[float]:
        cells = (row[position].replace(",", ".").removesuffix("%") for position in self.numeric)
        return [float(cell) for cell in cells if re.fullmatch(r"-?\d+(\.\d+)?", cell)]

    def _names_in_numbers(self, index: int) -> bool:
        """Whether the row's numbers are years or positions, as those of the rows below are not."""
        row = self.rows[index]
        values = self._values(row)
        below = [self._values(other) for other in self.rows[index + 1 : index + 21]]
        if not values or not below or self._recurring(index) or not _in_order(values):
            return False
        if all(map(_is_year, values)):
            years = [_is_year(value) for other in below for value in other]
            stepped = len(values) > 1 and len({b - a for a, b in pairwise(values)}) == 1
            alone = len(values) == 1 and (self.fill == 1 or any(years))
            return not alone and sum(years) <= len(years) * (0.8 if stepped else 0.3)
        hinted = self.counts(row)[1] > 0 or (not row[0] and all(other[0] for other in self.body))
        counting = any(values == list(range(start, start + len(values))) for start in (0, 1))
        if counting and len(values) >= 2 + values[0] and not any("." in cell for cell in row):
            fractions = any(value % 1 for other in below for value in other)
            return hinted or fractions or len(values) >= 5
        ordered_below = sum(len(other) > 1 and _in_order(other) for other in below)
        return len(values) >= (4 if hinted else 8) and ordered_below == 0


def _is_year(value: float) -> bool:
    return 1700 <= value <= 2100 and value.is_integer()


def _in_order(values: list[float]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))
