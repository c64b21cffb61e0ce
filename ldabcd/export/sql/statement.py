"""Writing one SQL expression in named steps, so that no part of it is spelt out twice."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ldabcd.errors import InputError

# Each engine's way to keep a step from being pasted into every use of it, which would multiply the work.
_KEPT_APART = {"sqlite": " LIMIT 1 OFFSET 0", "duckdb": "", "postgresql": " OFFSET 0"}
DIALECTS = tuple(_KEPT_APART)
TRUE, FALSE, ENDLESS = "1=1", "1=0", "1e300"
# SQLite takes 127 arguments, and SQLite and DuckDB nest 1,000 operators deep.
_MOST_IN_A_ROW = 50
_TEXT = re.compile(r"'[^']*'")


class Statement:
    """Named values, each a formula of earlier ones, or of the table's ``columns``."""

    def __init__(self, dialect: str, columns: Sequence[str] = ()) -> None:
        self.dialect, self._prefix = dialect, "v"
        while any(re.fullmatch(rf"{self._prefix}\d+", name, re.IGNORECASE) for name in columns):
            self._prefix += "v"
        self._names: dict[str, str] = {}
        self._formulas: dict[str, tuple[str, set[str], int]] = {}
        # The most values that one step of the written expression holds.
        self.width = 0

    def let(self, formula: str, from_table: bool = False) -> str:
        """The name of a formula's value. Only a formula ``from_table`` may name the table's columns."""
        if formula not in self._names:
            uses = set() if from_table else set(re.findall(rf"\b{self._prefix}\d+\b", _TEXT.sub("", formula)))
            name = self._names[formula] = f"{self._prefix}{len(self._names)}"
            self._formulas[name] = formula, uses, max((self._formulas[use][2] + 1 for use in uses), default=0)
        return self._names[formula]

    def written(self, result: str) -> str:
        """A subquery that gives the named value. Each step passes on only what later ones need."""
        needed, steps = {result}, []
        for depth in range(self._formulas[result][2], -1, -1):
            own = {name: self._formulas[name] for name in needed if self._formulas[name][2] == depth}
            names = sorted(needed, key=lambda name: (len(name), name))
            values = ",\n  ".join(f"{own[name][0]} AS {name}" for name in names if name in own)
            carried = "".join(f"{name}, " for name in names if name not in own)
            source = f"\n  FROM step{depth - 1}" * bool(depth)
            steps.append(f"step{depth} AS (SELECT {carried}\n  {values}{source}{_KEPT_APART[self.dialect]})")
            self.width = max(self.width, len(needed))
            needed = (needed - own.keys()).union(*(uses for _, uses, _ in own.values()))
        body = ",\n".join(reversed(steps))
        return f"(WITH {body}\nSELECT {result} FROM step{len(steps) - 1})"

    def column(self, name: str) -> str:
        if "\0" in name or not name:
            raise InputError(f"SQL cannot name the column {name!r}. Rename it, and search again.")
        # In double quotes, SQLite would silently take a column that it lacks for a text.
        quote = "`" if self.dialect == "sqlite" else '"'
        return quote + name.replace(quote, 2 * quote) + quote

    def text(self, value: str) -> str:
        """Backslashes and control characters go by number, since servers' settings differ on them."""
        pieces = re.split(r"([\\\0-\x1f\xa0])", value)
        char = "char" if self.dialect == "sqlite" else "chr"
        written = [
            f"{char}({ord(piece)})" if index % 2 else "'" + piece.replace("'", "''") + "'"
            for index, piece in enumerate(pieces)
            if piece and (piece != "\0" or self.dialect != "postgresql")
        ]
        return " || ".join(written) or "''"

    def least(self, values: Sequence[str]) -> str:
        """None of them may be NULL, on which the engines differ."""
        if len(values) > _MOST_IN_A_ROW:
            return self.least([self.least(batch) for batch in _batches(values)])
        function = "min" if self.dialect == "sqlite" else "least"
        return f"{function}({', '.join(values)})" if len(values) > 1 else values[0]

    def first_least(self, values: Sequence[str]) -> str:
        """The name of the position of the least value."""
        names = [self.let(value) for value in values]
        cases = " ".join(f"WHEN {name} THEN {position}" for position, name in enumerate(names))
        return self.let(f"CASE {self.least(names)} {cases} END")


def _batches(values: Sequence[str]) -> list[Sequence[str]]:
    return [values[start : start + _MOST_IN_A_ROW] for start in range(0, len(values), _MOST_IN_A_ROW)]


def chained(operator: str, terms: Iterable[str]) -> str:
    """The terms joined by +, AND or OR, in brackets."""
    listed = list(terms) or [{"+": "0", "AND": TRUE, "OR": FALSE}[operator]]
    if len(listed) > _MOST_IN_A_ROW:
        return chained(operator, [chained(operator, batch) for batch in _batches(listed)])
    return "(" + f" {operator} ".join(listed) + ")"


def number(value: float) -> str:
    """To the precision of prepared values."""
    return f"{min(float(value), 1e300):.8g}"


def less(name: str, value: float) -> str:
    return f"{name}{'+' if value < 0 else '-'}{number(abs(value))}" if value else name


def linear(names: Sequence[str], slopes: np.ndarray, offset: float = 0.0) -> str:
    terms = (f"{number(slope)}*{name}" for name, slope in zip(names, slopes, strict=True) if slope)
    return less(chained("+", terms), offset)


def looked_up(key: str, values: Iterable[float]) -> str:
    """The value at the position ``key``."""
    return (
        f"CASE {key} "
        + " ".join(f"WHEN {at} THEN {number(value)}" for at, value in enumerate(values))
        + " END"
    )


def real(formula: str) -> str:
    return f"CAST({formula} AS DOUBLE PRECISION)"
