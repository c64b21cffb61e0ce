from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.selection import explain_selection, with_undrawn, within_outline
from ldabcd.data.roles import suggest_roles
from ldabcd.run.make import make_run
from ldabcd.run.record import Source


@pytest.fixture(scope="module")
def run():
    rng = np.random.default_rng(0)
    table = (
        pd.DataFrame(rng.uniform(size=(600, 20))).add_prefix("x").assign(kind=rng.choice(list("abc"), 600))
    )
    roles = [replace(column, role="feature") for column in suggest_roles(table)]
    return make_run(table, roles, Source(), {"random_state": 0, "n_agents": 1}, lambda _: True)


def test_a_concave_outline():
    points = np.random.default_rng(0).uniform(-1, 3, (2000, 2))
    x, y = points.T
    in_the_l = (x > 0) & (y > 0) & (x < 2) & (y < 2) & ((x < 1) | (y < 1))
    found = within_outline(points, np.array([0, 2, 2, 1, 1, 0]), np.array([0, 0, 1, 1, 2, 2]))
    assert list(found) == list(np.flatnonzero(in_the_l))


@pytest.mark.parametrize(
    ("query", "columns"),
    [("x3 > 0.5 and x11 < 0.5", [3, 11]), ("0.4 < x7 < 0.6", [7]), ("kind == 'b'", [20])],
)
def test_the_columns_that_chose_the_rows_are_found(run, query, columns):
    selection = explain_selection(run, run.table.query(query).index.to_numpy())
    assert list(np.flatnonzero(selection.weights)) == columns
    assert selection.accuracy > 0.9


def test_undrawn_rows_are_taken_unless_their_legend_entry_is_hidden():
    shown, hidden, undrawn_only = [0, 0, 0], [1, 1, 1], [2]
    entries, drawn = np.array([*shown, *hidden, *undrawn_only, 0]), np.array([0, 3])
    assert list(with_undrawn(np.array([0]), np.arange(7), drawn, entries)) == [0, 1, 2, 6]
    assert list(with_undrawn(drawn, np.arange(7), drawn, entries)) == list(range(7))


def test_random_rows_have_no_telling_columns(run):
    assert explain_selection(run, np.arange(0, 600, 3)).accuracy < 0.65
