"""Figures that a join has repeated are told from rounded ones, and count as one draw for each unit."""

import numpy as np
import pytest

from ldabcd import LDABCD
from ldabcd.engine.points.units import chance_gaps

RNG = np.random.default_rng(0)
UNIT, TRAIT = RNG.integers(0, 30, 1500), RNG.normal(size=1500)
AGE, HOUR = (40 + 10 * TRAIT).round(), RNG.integers(0, 24, 1500)
STORE = RNG.normal(size=(30, 2))[UNIT]
BLANKS = np.where(RNG.random((1500, 2)) < 0.1, np.nan, 0)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        pytest.param([*STORE.T, AGE], [True, True, False], id="two figures"),
        pytest.param([*(STORE + BLANKS).T, AGE], [True, True, False], id="with blanks"),
        pytest.param([STORE[:, 0], AGE], [True, False], id="one figure"),
        pytest.param([UNIT, STORE[:, 0] > 0], [True, False], id="a code and a flag"),
        pytest.param([UNIT, AGE], [False, False], id="even steps alone"),
        pytest.param([AGE, (AGE - 40) ** 2, np.log(AGE)], [False] * 3, id="functions of an age"),
        pytest.param(
            [HOUR, np.sin(HOUR * np.pi / 12).round(6), abs(HOUR - 12) < 4],
            [False] * 3,
            id="functions of an hour",
        ),
        pytest.param([AGE, (AGE + RNG.normal(0, 0.4, 1500)).round()], [False] * 2, id="a near copy"),
        pytest.param([np.where(UNIT % 3, AGE.round(-1), AGE), TRAIT], [False] * 2, id="heaps"),
        pytest.param([HOUR + 40 * (HOUR > 11), TRAIT], [False] * 2, id="a gap between even steps"),
    ],
)
def test_shared_figures(columns, expected):
    assert (chance_gaps(np.column_stack(columns).astype(np.float32)) > 0).tolist() == expected


def test_many_yes_no_columns_do_not_repeat_along_a_number_by_chance():
    rng = np.random.default_rng(0)
    for n_rows in (30, 60, 90):
        table = np.column_stack([rng.integers(0, 15, n_rows), rng.random((n_rows, 50)) < 0.5])
        assert not chance_gaps(table.astype(np.float32)).any()


@pytest.mark.filterwarnings("ignore:No clear")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("groups_among", ["nothing", "sales", "stores"])
def test_stores_figures_neither_make_nor_hide_groups(groups_among, seed):
    rng = np.random.default_rng(seed)
    store, figures = rng.integers(0, 24, 1200), rng.normal(size=(24, 3))
    table = np.column_stack([figures[store], rng.normal(size=(1200, 2))])
    second = store % 2 if groups_among == "stores" else np.arange(1200) % 2
    table[:, {"nothing": [], "sales": [3, 4], "stores": [0, 1]}[groups_among]] += 6 * second[:, None]
    model = LDABCD(random_state=0, n_jobs=1).fit(table)
    assert model.notes_[-1].endswith("repeat their values: x0, x1, x2.")
    found = {frozenset(c.members) for c in model.clusters_}
    groups = [] if groups_among == "nothing" else [set(np.flatnonzero(second == side)) for side in (0, 1)]
    assert len(found) == len(groups)
    assert all(min(len(group ^ members) for members in found) < 12 for group in groups)
