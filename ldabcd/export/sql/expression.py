"""The whole expression: `Scorer.memberships` in SQL, within the engines' limits, with its agreement."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from ldabcd.data.prepare import Preparation
from ldabcd.data.wording import listed
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import VectorSpace
from ldabcd.errors import InputError
from ldabcd.export.sql.boundaries import Boundaries
from ldabcd.export.sql.features import encoded
from ldabcd.export.sql.statement import DIALECTS, FALSE, TRUE, Statement, chained, linear, looked_up, number
from ldabcd.model.cluster import best_labels
from ldabcd.model.scoring.groups import Groups
from ldabcd.model.scoring.scorer import Scorer

# Older SQLite takes a statement of a million characters, and PostgreSQL 1,664 values in one SELECT.
_MOST_CHARACTERS, _MOST_VALUES = 250_000, 1600
# Ways to write the clusters, best first: the most exemplars for a shape, and lastly straight borders.
_WAYS = (math.inf, 256, 64, 16, 0)
_MEASURED_ROWS = 1000
_MOST_STRAIGHT_COLUMNS, _MOST_SLOPES = 100, 5000
_TOO_LONG = "The exact expression would be too long, so this one"
# The range's ends are in single precision, and SQL's values in double.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class Sql:
    """``text`` gives a row's label, or -1. ``note`` says what a user must know of it, if anything."""

    text: str
    note: str


def sql_expression(
    preparation: Preparation, scorer: Scorer, dialect: str, space: VectorSpace | None = None
) -> Sql:
    """Agreement is measured on ``space``, the fitted rows, or else on rows made up to be like them."""
    if dialect not in DIALECTS:
        raise InputError(f"There is no SQL dialect {dialect!r}. Choose one of {', '.join(DIALECTS)}.")
    if not scorer.regions:
        return Sql("-1", "There are no clusters, so every row gets -1.")
    _require_distinct_names(preparation, dialect)
    features, width = preparation.features, len(preparation.owner)
    if space is not None and space.n_rows:
        rows, kind = space.take(spaced(np.arange(space.n_rows), _MEASURED_ROWS)), "fitted"
    else:
        rows, kind = preparation.space_of_matrix(scorer.density.drawn(_MEASURED_ROWS)), "simulated"
    # Each matrix column is a value of its own, so a wider table can only be written in a few of them.
    for way in _WAYS if width <= _MOST_VALUES else _WAYS[-1:]:
        sql = Statement(dialect, preparation.columns)
        text, cause = _written(sql, [name for f in features for name in encoded(sql, f)], scorer, rows, way)
        if len(text) <= _MOST_CHARACTERS and sql.width <= _MOST_VALUES:
            break
    trial = Statement("sqlite")
    cells = [trial.let(f"cell({column})") for column in range(width)]
    labels = _run(_written(trial, cells, scorer, rows, way)[0], rows.values)
    agreeing, note = int((labels == best_labels(scorer.memberships(rows))).sum()), ""
    if cause or agreeing < rows.n_rows:
        cause = cause or "Rounding decides for rows that lie exactly on a border."
        note = f"{cause} It agrees with predict on {agreeing:,} of {rows.n_rows:,} {kind} rows."
        text = f"/* {note} */\n{text}"
    return Sql(text, f"{note} {_on_times(preparation, dialect)}".strip())


def _require_distinct_names(preparation: Preparation, dialect: str) -> None:
    keys = [name if dialect == "postgresql" else name.lower() for name in preparation.columns]
    if alike := [preparation.columns[p] for p in preparation.positions if keys.count(keys[p]) > 1]:
        raise InputError(
            f"In {dialect}, these columns would share a name: {listed(alike)}. Rename them, and search again."
        )


def _on_times(preparation: Preparation, dialect: str) -> str:
    timed = [part.name for part in preparation.parts if part.notation not in ("number", "cell-by-cell")]
    typed = "" if dialect == "sqlite" else " as dates or intervals, or"
    return f"The database must hold {listed(timed)}{typed} as text like 2024-01-31 or 13:05:00." * bool(timed)


def _written(
    sql: Statement, raw: Sequence[str], scorer: Scorer, rows: VectorSpace, way: float
) -> tuple[str, str]:
    """The expression over these prepared values, and in what it is not exact."""
    values, excess = [], []
    lows, highs = map(number, scorer.extent.low), map(number, scorer.extent.high)
    for x, low, high in zip(raw, lows, highs, strict=True):
        values.append(sql.let(f"CASE WHEN {x} < {low} THEN {low} WHEN {x} > {high} THEN {high} ELSE {x} END"))
        excess.append(sql.let(f"COALESCE(abs({x} - {values[-1]}), 0)"))
    if not way:
        return sql.written(_straight(sql, values, scorer, rows)), f"{_TOO_LONG} draws straight borders."
    written = Boundaries(sql, values, rows.owner, rows.metric, way)
    inside = written.memberships(scorer.regions, scorer.leftover)
    if len(scorer.fences.fenced):
        inside = _fenced(sql, values, inside, sql.let(f"{chained('+', excess)} > {_ROUNDING}"), scorer)
    for position in np.flatnonzero(~scorer.covering):
        room = scorer.extent.room[position]
        near = (f"{excess[c]} <= {number(room[c] + _ROUNDING)}" for c in np.flatnonzero(np.isfinite(room)))
        inside[position] += f" AND {sql.let(chained('AND', near))}"
    cause = "" if written.is_exact else f"{_TOO_LONG} smooths the shapes."
    return sql.written(_first(sql, dict(enumerate(inside)))), cause


def _first(sql: Statement, conditions: dict[Any, str]) -> str:
    return sql.let(
        f"CASE {' '.join(f'WHEN {holds} THEN {key}' for key, holds in conditions.items())} ELSE -1 END"
    )


def _straight(sql: Statement, values: Sequence[str], scorer: Scorer, rows: VectorSpace) -> str:
    """The label by linear discriminants in the most telling columns, fitted to the labels of these rows."""
    groups = Groups.of(rows.values, scorer.memberships(rows))
    count = len(groups.rows)
    dimensions = groups.most_telling(min(_MOST_STRAIGHT_COLUMNS, _MOST_SLOPES // count))
    slopes, usual = groups.slopes(dimensions), groups.shares @ groups.means
    offsets = (slopes * groups.means[:, dimensions]).sum(axis=1) / 2 - np.log(groups.shares)
    point = [sql.let(f"COALESCE({values[c]}, {number(usual[c])})") for c in dimensions]
    best = sql.first_least(
        [linear(point, -own, -offset) for own, offset in zip(slopes, offsets, strict=True)]
    )
    return sql.let(looked_up(best, [*range(len(scorer.regions)), -1][:count]))


def _fenced(
    sql: Statement, values: Sequence[str], inside: list[str], outside: str, scorer: Scorer
) -> list[str]:
    """`Fences.overruled`, applied to the memberships."""
    fences, fenced = scorer.fences, scorer.fences.fenced
    own = _first(sql, {position: inside[position] for position in fenced})
    point = [
        sql.let(f"COALESCE({values[c]}, {looked_up(own, centres)}, 0)")
        for c, centres in zip(fences.dimensions, fences.centres.T, strict=True)
    ]
    remote = [
        sql.let(linear(point, -s, -offset)) for s, offset in zip(fences.slopes, fences.offsets, strict=True)
    ]
    closest = sql.first_least(remote)
    lead = sql.let(
        f"CASE {own} {' '.join(f'WHEN {p} THEN {remote[p]}' for p in fenced)} END - {sql.least(remote)}"
    )
    within, beyond = (
        f"CASE {own} {' '.join(f'WHEN {p} THEN {looked_up(closest, side[p])}' for p in fenced)} END"
        for side in fences.limits
    )
    past = sql.let(f"COALESCE({lead} > CASE WHEN {outside} THEN {beyond} ELSE {within} END, {FALSE})")
    covers = np.where(scorer.covering, TRUE, FALSE)
    return [
        f"({holds} AND NOT ({past} AND {own} = {p}) OR {past} AND {closest} = {p} AND {covers[p]})"
        for p, holds in enumerate(inside)
    ]


def _run(text: str, values: np.ndarray) -> np.ndarray:
    """What SQLite makes of an expression for each row, where ``cell(n)`` is the row's nth value."""
    row: list[float] = []
    functions: dict[str, Callable[..., Any]] = {
        "cell": row.__getitem__,
        "power": lambda x, y: x and x**y,
        "sqrt": lambda x: x and x**0.5,
    }
    with closing(sqlite3.connect(":memory:")) as database:
        # Some builds lack the mathematical functions.
        built_in = database.execute("SELECT sqlite_compileoption_used('ENABLE_MATH_FUNCTIONS')").fetchone()[0]
        for name in ["cell"] if built_in else functions:
            database.create_function(name, -1, functions[name])
        labels, query = [], f"SELECT {text}"
        for cells in values:
            row[:] = cells.tolist()
            labels.append(database.execute(query).fetchone()[0])
    return np.array(labels)
