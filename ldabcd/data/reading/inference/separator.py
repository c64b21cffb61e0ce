"""Find what stands between the cells of a text file."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable

from ldabcd.data.read_options import WHITESPACE
from ldabcd.data.reading.inference.missing import AMONG_NUMBERS
from ldabcd.data.reading.inference.numbers import looks_numeric

# Stands in for the separator of a one-column file; NULs are removed on decoding.
NO_SEPARATOR = "\0"
# The less a character occurs in ordinary text, the more its regular presence means.
_PRIORS = {"\t": 0.06, ";": 0.04, "|": 0.02, ",": 0.0, WHITESPACE: -0.1}
# Every row is as wide as the others, and every cell is a number.
_BEST_SCORE = 1.5
# The share of lines that a table fills, with room for a title, a note or a short row.
_MOSTLY = 0.8
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')

Splitter = Callable[[str], list[str]]


def find_separator(lines: list[str]) -> str:
    """The separator that cuts these lines most evenly, and into the most numbers."""
    scores: dict[str, float] = {}
    fits_all = False
    for separator, prior in _PRIORS.items():
        if max(scores.values(), default=0) >= _BEST_SCORE + prior:
            break
        if separator != WHITESPACE and _is_within_cells(separator, lines):
            continue
        rows = split_sample(_without_numbers_commas(lines) if separator == "," else lines, separator)
        width = usual_width(rows)
        evenness = _evenness(rows, width)
        cells = [cell.strip() for row in rows[-60:] if len(row) == width for cell in row[:50]]
        numeric = sum(map(looks_numeric, cells)) / max(1, len(cells))
        # Names and sentences split at spaces too, but not into numbers, nor from the first line on.
        if width < 2 or (separator == WHITESPACE and numeric < 0.2 and (scores or evenness < 1)):
            continue
        # Another separator that fits every line, the header too, is not beaten by numbers inside its text.
        if separator == WHITESPACE and evenness < 1 and fits_all:
            continue
        fits_all |= evenness == 1 and len(rows[0]) == width
        if evenness >= 0.4 or (separator != WHITESPACE and all(len(row) > 1 for row in rows)):
            scores[separator] = evenness + numeric / 2 + prior
    best = max(scores, key=scores.__getitem__, default=NO_SEPARATOR)
    return NO_SEPARATOR if _is_one_column(lines, best) else best


def _without_numbers_commas(lines: list[str]) -> list[str]:
    """Where another separator fits the lines, a comma inside one of its numbers parts no cells."""
    for rival in ("\t", ";", "|", WHITESPACE):
        mark = " " if rival == WHITESPACE else rival
        if not any(mark in line for line in lines) or _is_within_cells(rival, lines):
            continue
        rows = split_sample(lines, rival)
        if _evenness(rows, usual_width(rows)) >= (1 if rival == WHITESPACE else _MOSTLY):
            mended = [
                [c.replace(",", ".") if "," in c and looks_numeric(c.strip()) else c for c in r] for r in rows
            ]
            return list(map(mark.join, mended)) if mended != rows else lines
    return lines


def _is_within_cells(rival: str, lines: list[str]) -> bool:
    """Whether commas part every line alike, while the rival is a mere space or leaves the names whole."""
    if not lines or "," not in lines[0] or (rival != WHITESPACE and rival in lines[0]):
        return False
    widths = {len(row) for row in split_sample(lines, ",")}
    return len(widths) == 1 and widths != {1}


def split_sample(lines: list[str], separator: str) -> list[list[str]]:
    if separator == WHITESPACE:
        return list(map(space_splitter(lines), lines))
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return [split_line(line, separator) for line in lines]


def split_line(line: str, separator: str) -> list[str]:
    """One line's cells, forgiving misplaced quotes."""
    if line.count('"') % 2:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def usual_width(rows: list[list[str]]) -> int:
    """The number of cells in a row of the table, as opposed to a title or a note."""
    counts = Counter(len(row) for row in rows if len(row) > 1)
    return max(counts, key=lambda width: (counts[width], width), default=1)


def space_splitter(lines: list[str]) -> Splitter:
    """Split at spaces, in the way that suits these lines: their cells may hold spaces of their own."""
    ways = (_at_spaces, _at_wide_spaces, _around_numbers)
    samples = [list(map(way, lines)) for way in ways]
    widths = [usual_width(rows) for rows in samples]
    evenness = [_evenness(rows[1:], width) for rows, width in zip(samples, widths, strict=True)]
    best = evenness.index(max(evenness))
    first, width = ways[best], widths[best]

    def split(line: str) -> list[str]:
        cells = first(line)
        if len(cells) == width:
            return cells
        others = [way(line) for way in ways]
        # A line of column names may be one short, above row names.
        return next((row for size in (width, width - 1) for row in others if len(row) == size > 1), cells)

    return split


def _at_spaces(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def _at_wide_spaces(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _around_numbers(line: str) -> list[str]:
    cells: list[str] = []
    after_word = False
    for cell in _at_spaces(line):
        is_word = cell not in AMONG_NUMBERS and not looks_numeric(cell)
        if is_word and after_word:
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
        after_word = is_word
    # A line of nothing but words holds names or units.
    return cells if len(cells) > 1 else _at_spaces(line)


def _evenness(rows: list[list[str]], width: int) -> float:
    """The share of rows of this width, counting those above the first such row half."""
    fits = [len(row) == width for row in rows]
    if width < 2 or True not in fits:
        return 0.0
    return sum(fits) / (len(fits) - fits.index(True) / 2)


def _is_one_column(lines: list[str], separator: str) -> bool:
    """Whether this is one name over numbers such as 1,5 or 1 234."""
    if separator not in (",", WHITESPACE) or len(lines) < 2 or looks_numeric(lines[0].strip()):
        return False
    if separator == "," and len(split_line(lines[0], ",")) > 1:
        return False
    values = [line.strip() for line in lines[1:]]
    whole = all(value in AMONG_NUMBERS or looks_numeric(value) for value in values)
    return whole and (separator == "," or len(lines[0].split()) == 1 or all(" " not in v for v in values))
