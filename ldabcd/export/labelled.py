"""Rows with their clusters: as added columns, as examples, or as SQL that labels them elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
import pandas as pd
import pyarrow as pa

from ldabcd.analysis.describe.ranges import range_warnings
from ldabcd.data.cells import cell_as_text
from ldabcd.data.wording import unused_name
from ldabcd.export.sql.expression import Sql, sql_expression
from ldabcd.model.scoring.scorer import Scores
from ldabcd.run.record import Run
from ldabcd.run.suggestion import suggestion


def labelled_table(run: Run) -> pd.DataFrame:
    """The run's table, row for row, with its clusters and their confidence added, and any suggestion."""
    table = with_clusters(run.table, run.scores, run.names)
    if suggested := suggestion(run):
        names = np.array([*suggested.names, None], object)[suggested.result.labels()]
        name = unused_name("suggested segment", list(map(str, table.columns)))
        # Assigning to a table of over 100 columns would make pandas warn.
        return pd.concat([table, pd.Series(names, table.index, "string", name)], axis=1)
    return table


def score_rows(run: Run, table: pd.DataFrame) -> tuple[Scores, list[str]]:
    """New rows' scores, and warnings on columns that leave the fitted range. Columns are matched by name."""
    space = run.preparation.space_by_name(table)
    return run.scorer.score(space), range_warnings(run.preparation, run.scorer, run.scorer.outside(space))


def example_rows(run: Run, label: int, count: int = 5) -> pd.DataFrame:
    """A cluster's rows with their scores in front, indexed by "typical" or "doubtful" and by position."""
    chosen = {"typical": run.scores.typical(label, count), "doubtful": run.scores.doubtful(label, count)}
    rows = np.concatenate(list(chosen.values()))
    scores = Scores(*(getattr(run.scores, field.name)[rows] for field in fields(Scores)))
    width, table = run.table.shape[1], with_clusters(run.table.iloc[rows], scores, run.names)
    index = pd.MultiIndex.from_tuples(
        [(kind, row) for kind in chosen for row in chosen[kind]], names=["kind", "row"]
    )
    return table.iloc[:, [-3, -2, -1, *range(width)]].set_axis(index)


def run_sql(run: Run, dialect: str) -> Sql:
    return sql_expression(run.preparation, run.scorer, dialect, run.space if run.has_rows else None)


def label_legend(run: Run) -> str:
    named = [f"{label} for {name}" for label, name in enumerate(run.names)]
    return f"It gives {', '.join([*named, '-1 for a row in no cluster'])}."


def with_clusters(table: pd.DataFrame, scores: Scores, names: Sequence[str]) -> pd.DataFrame:
    added = cluster_columns([str(name) for name in table.columns], scores, names)
    columns = pa.table(added).to_pandas().set_axis(table.index)
    flat = table.set_axis(table.columns.to_flat_index(), axis=1) if table.columns.nlevels > 1 else table
    return pd.concat([flat, columns], axis=1)


def cluster_columns(taken: list[str], scores: Scores, names: Sequence[str]) -> dict[str, pa.Array]:
    """The columns to add to a table, under names that are not among those ``taken``."""
    names = [cell_as_text(name) for name in names]
    memberships, by_label = scores.memberships, pa.array([None, *names], pa.string())
    added = [
        ("cluster", by_label.take(scores.labels + 1)),
        ("clusters", _all_names(memberships, names)),
    ]
    added += [(f"in {name}", pa.array(column)) for name, column in zip(names, memberships.T, strict=True)]
    added += [
        ("cluster confidence", _rounded(scores.confidence)),
        ("second cluster", by_label.take(scores.second + 1)),
        ("how unusual", _rounded(scores.unusual)),
    ]
    columns: dict[str, pa.Array] = {}
    for name, cells in added:
        columns[unused_name(name, [*taken, *columns])] = cells
    return columns


def _rounded(shares: np.ndarray) -> pa.Array:
    return pa.array(shares.astype(float).round(3), from_pandas=True)


def _all_names(memberships: np.ndarray, names: Sequence[str]) -> pa.Array:
    """Each row's clusters as one text. Rows share few patterns, so each pattern is spelt out once."""
    pattern = np.zeros(len(memberships), np.int64)
    for column in memberships.T:
        pattern = pd.factorize(2 * pattern + column)[0]
    examples = np.zeros(pattern.max(initial=-1) + 1, int)
    examples[pattern] = np.arange(len(pattern))
    texts = [
        "; ".join(names[i] for i in np.flatnonzero(memberships[row]).tolist()) or None for row in examples
    ]
    return pa.array(texts, pa.string()).take(pattern)
