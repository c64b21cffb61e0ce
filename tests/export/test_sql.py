import sqlite3
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_moons

from ldabcd.data.columns.cycles import Cycle
from ldabcd.data.columns.feature import Feature, Indicator
from ldabcd.data.columns.gaps import Gaps
from ldabcd.data.prepare import prepare
from ldabcd.data.roles import suggest_roles
from ldabcd.data.scaling import Scale
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.errors import InputError
from ldabcd.export.sql import expression
from ldabcd.export.sql.expression import sql_expression
from ldabcd.export.sql.features import encoded
from ldabcd.export.sql.statement import DIALECTS, Statement
from ldabcd.model.cluster import best_labels
from ldabcd.model.pieces import Pieces
from ldabcd.run.make import make_run
from ldabcd.run.record import Source
from tests.divided import divided_run, divider, scorer_of, with_regions
from tests.export.databases import on_duckdb, on_sqlite, postgresql
from tests.planted import blobs, planted_run

AWKWARD = 'plan\'s "name" `x` -- */ :a ?'


@pytest.fixture(scope="module", params=DIALECTS)
def engine(request):
    if request.param == "postgresql":
        with postgresql() as on_postgresql:
            yield request.param, on_postgresql
    else:
        yield request.param, {"sqlite": on_sqlite, "duckdb": on_duckdb}[request.param]


def customers(rows=150, seed=0):
    rng, group = np.random.default_rng(seed), np.arange(rows) % 3
    plans = np.array(["O'Neil; gold", "back\\slash' v3", "é\nbasic"])
    table = pd.DataFrame(
        {
            "V1": rng.normal(4 * group, 3 - 1.3 * group),
            "select": rng.lognormal(group / 2, 1),
            AWKWARD: np.where(rng.random(rows) < 0.7, plans[group], rng.choice(plans, rows)),
        }
    )
    return table.mask(rng.random(table.shape) < 0.05), group


def new_customers():
    table = customers(seed=1)[0]
    table.loc[::4, "V1"] *= np.linspace(-4, 4, 38)
    table.loc[::7, "select"] *= 100
    table.loc[::11, AWKWARD] = "unseen"
    table.loc[5] = np.nan
    return table


def agreement(engine, run, table):
    scorer = scorer_of(run)
    sql = sql_expression(run.preparation, scorer, engine[0], run.space)
    expected = best_labels(scorer.memberships(run.preparation.space(table)))
    assert len(set(expected)) > 1
    return sql, (engine[1](table, sql.text) == expected).mean()


@pytest.mark.parametrize(
    ("kind", "covering", "leftover"),
    [
        ("normal", True, False),
        ("diagonal", False, False),
        ("exemplars", False, True),
        ("regions", False, False),
        ("regions", False, True),
    ],
)
def test_each_classifier_gives_predicts_labels_for_blank_far_and_unseen_values(
    engine, kind, covering, leftover
):
    run = divided_run(*customers(), kind, covering)
    if leftover:
        run = (
            replace(run, preparation=replace(run.preparation, metric="manhattan"))
            if kind != "regions"
            else run
        )
        run = with_regions(run, [cluster.region for cluster in run.result.clusters[:2]], leftover)
    sql, share = agreement(engine, run, new_customers())
    assert (share, sql.note) == (1, "")


def test_chained_dividers_and_clusters_made_by_hand(engine):
    table, group = customers()
    run = divided_run(table, group)
    first, second, third = (cluster.region for cluster in run.result.clusters)
    # Several prototypes for one part.
    halves = replace(divider(run.space.values, np.arange(150) % 4, "normal"), part_of=np.array([0, 1, 1, 0]))
    left, right = (Step(halves, frozenset([part])) for part in range(2))
    chain = [replace(first, steps=(*first.steps, step)) for step in (left, right)]
    by_hand = [
        Pieces((first,), (0,), (left,)),
        Pieces((first,), (0,), (right,)),
        Pieces((second, third), (1, 2), ()),
    ]
    for regions in ([*chain, second, third], by_hand):
        assert agreement(engine, with_regions(run, regions), new_customers())[1] == 1


def test_every_kind_of_column_is_prepared_as_in_python(engine):
    rng, rows = np.random.default_rng(0), 120
    region = rng.integers(3, size=rows)
    table = pd.DataFrame(
        {
            "skewed": rng.lognormal(0, 1.5, rows),
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(10**7, size=rows), "s"),
            "waited": pd.to_timedelta(rng.integers(10**6, size=rows), "s"),
            "clock": [f"{hour}:{minute:02}" for hour, minute in rng.integers((24, 60), size=(rows, 2))],
            "member": rng.random(rows) < 0.5,
            "size": rng.choice(["low", "medium", "high"], rows),
            "code": rng.choice([1.0, 2.0, 7.0, np.nan], rows),
            "coded": rng.choice([np.nan, -200, *range(20)], rows),
            "hour": rng.integers(24, size=rows),
            "rate": rng.random(rows),
        }
        | {f"region_{level}": (region == level).astype(int) for level in range(3)}
    )
    table["copy"] = 3 - 2 * table.rate
    table["rate band"] = pd.qcut(table.rate, 3, labels=["a", "b", "c"]).astype(object)
    preparation = prepare(table, range(table.shape[1]), "auto", "euclidean", {6: "category"})[0]
    changes = {"coded": {"gaps": Gaps(("-200",), True)}, "hour": {"cycle": Cycle(24, 0, 6)}}
    features = [
        replace(f, **changes.get(f.name, {"step": 0.25} if f.copies else {})) for f in preparation.features
    ]
    assert any(len(f.copies) == 2 for f in features) and any(f.indicators for f in features)
    new = table.copy()
    new.loc[:3, ["skewed", "size"]] = [[-5, "HIGH"], [1e9, " low "], [np.inf, "odd"], [np.nan, None]]
    new.loc[:5, "rate"], new.loc[3:9, "copy"], new.loc[:9, "region_0"] = np.nan, np.nan, 1
    expected = replace(preparation, features=tuple(features)).space(new).values
    sql, slopes = Statement(engine[0], list(table)), rng.uniform(1, 2, expected.shape[1])
    names = [name for feature in features for name in encoded(sql, feature)]
    total = " + ".join(f"{slope} * COALESCE({name}, 50)" for slope, name in zip(slopes, names, strict=True))
    got = engine[1](new, sql.written(sql.let(f"CAST(round(1000 * ({total})) AS INTEGER)")))
    assert got == pytest.approx(1000 * np.nan_to_num(expected, nan=50) @ slopes, abs=1)


@pytest.mark.parametrize("engine", ["duckdb", "postgresql"], indirect=True)
@pytest.mark.parametrize("words", ["yes no", "Y N", "t f", "YES No", "On Off", "1 0", "True False"])
@pytest.mark.parametrize("kind", ["category", "third", "ordered", "coded", "indicators"])
def test_words_that_the_database_holds_as_booleans_keep_their_meaning(engine, words, kind):
    yes, no = words.split()
    if (kind, yes) == ("indicators", "On"):
        pytest.skip("on/off makes no indicator")
    flags = pd.DataFrame({"a": [True, False, False], "b": [False, True, False]})
    feature = {
        "category": Feature(0, "a", levels=(no, yes)),
        "third": Feature(0, "a", levels=("maybe", yes, no)),
        "ordered": Feature(0, "a", Scale(0, 1), (no, "maybe", yes)),
        "coded": Feature(0, "a", levels=(no, yes), gaps=Gaps(("n",))),
        "indicators": Feature(
            0, "a", levels=("0", "1", "none"), indicators=(Indicator(0, "a", 0.5), Indicator(1, "b", 0.5))
        ),
    }[kind]
    expected = feature.encode([flags[name].map({True: yes, False: no}) for name in flags])
    sql = Statement(engine[0], list(flags))
    total = " + ".join(f"{10**at} * COALESCE({name}, 7)" for at, name in enumerate(encoded(sql, feature)))
    got = engine[1](flags, sql.written(sql.let(f"CAST(round(100 * ({total})) AS INTEGER)")))
    assert got == pytest.approx(100 * expected @ 10 ** np.arange(feature.width), abs=1)


@pytest.mark.parametrize(
    ("levels", "written", "expected"),
    [
        (("North", "South"), ["north", "SOUTH", "North", "east"], [-1, 1, -1, 7]),
        (("No", "Yes"), ["Y", "y", "N", "NO"], [1, 1, -1, -1]),
        (("Co", "Ni"), ["CO", "Ni"], [7, 1]),
    ],
)
def test_spellings_that_the_reader_makes_one_are_one_in_the_database(engine, levels, written, expected):
    sql = Statement(engine[0], ["a"])
    (name,) = encoded(sql, Feature(0, "a", levels=levels))
    got = engine[1](
        pd.DataFrame({"a": written}), sql.written(sql.let(f"CAST(COALESCE({name}, 7) AS INTEGER)"))
    )
    assert list(got) == expected


def test_duckdb_reading_a_csv_of_yes_and_no_gives_predicts_labels(tmp_path):
    rng, group = np.random.default_rng(0), np.arange(150) % 3
    table = pd.DataFrame({"x": rng.normal(group, 1), "owner": np.where(group == 1, "yes", "no")})
    run = divided_run(table, group)
    table.to_csv(path := tmp_path / "new.csv", index=False)
    sql = sql_expression(run.preparation, scorer_of(run), "duckdb").text
    with pytest.importorskip("duckdb").connect() as database:
        got = database.execute(f"SELECT {sql} FROM read_csv(?)", [str(path)]).fetchall()
    assert (np.ravel(got) == best_labels(scorer_of(run).memberships(run.space))).all()


def test_guessed_kinds_of_column_give_predicts_labels(engine):
    table, run = run_with_guessed_kinds()
    features = {feature.name: feature for feature in run.preparation.features}
    assert features["hour"].cycle and features["score"].gaps.codes and features["return_rate"].step
    assert all(features[name].scale and features[name].levels for name in ("age", "q0"))
    assert features["income"].gaps.codes
    # Shuffled, so that rows lie between the groups, where any one column can decide.
    mixed = table.apply(np.random.default_rng(1).permutation)
    assert agreement(engine, run, mixed)[1] == 1


@cache
def run_with_guessed_kinds():
    rng, rows = np.random.default_rng(0), 400
    trait = rng.normal(size=rows)

    def sliced(words):
        return np.array(words)[np.digitize(trait + rng.normal(0, 0.5, rows), [-0.8, 0, 0.8])]

    orders = rng.integers(1, 7, rows)
    table = pd.DataFrame(
        {
            "hour": (4 * trait + rng.normal(0, 2, rows)).round() % 24,
            "score": np.where(rng.random(rows) < 0.1, -999, (50 + 10 * trait).round()),
            "return_rate": rng.binomial(orders, 1 / (1 + np.exp(-trait))) / orders,
            "age": sliced(["18-29", "30-44", "45-59", "60+"]),
        }
        | {f"q{number}": sliced(["Nah", "Hmm", "Yep", "Wow"]) for number in range(3)}
    )
    income = pd.Series(40 + 9 * trait + rng.normal(0, 3, rows)).mask(rng.random(rows) < 0.3)
    table["income"] = income.fillna(income.mean())
    return table, make_run(table, suggest_roles(table), Source(), {"n_clusters": 3, "random_state": 0})


def test_a_shape_that_is_too_long_is_smoothed_and_says_how_well_it_agrees(engine, monkeypatch):
    monkeypatch.setattr(expression, "_MOST_CHARACTERS", 9000)
    points, labels = make_moons(900, noise=0.25, random_state=0)
    run = divided_run(pd.DataFrame(points, columns=["x", "y"]), labels, "exemplars")
    sql, share = agreement(engine, run, run.table)
    assert 0.85 < share < 1
    assert f"smooths the shapes. It agrees with predict on {round(900 * share)} of 900 fitted" in sql.note
    assert sql.note in sql.text and len(sql.text) < 9200


def test_a_table_too_wide_for_the_engines_gets_straight_borders_in_some_columns(monkeypatch):
    monkeypatch.setattr(expression, "_MOST_VALUES", 400)
    group = np.arange(60) % 2
    values = np.random.default_rng(0).normal(size=(60, 200))
    values[:, :5] += 6 * group[:, None]
    run = planted_run(pd.DataFrame(values).add_prefix("c"), group == 0, group == 1)
    sql = sql_expression(run.preparation, scorer_of(run), "sqlite", run.space)
    assert "straight borders" in sql.note and 5 <= sql.text.count("`c") <= 100
    assert (on_sqlite(run.table, sql.text) == group).all()


def test_without_rows_the_expression_is_the_same():
    run = divided_run(*customers())
    with_rows, without = (
        sql_expression(run.preparation, scorer_of(run), "sqlite", s) for s in (run.space, None)
    )
    assert with_rows == without


def test_sqlite_takes_no_missing_column_and_no_stray_text_for_a_value():
    run = divided_run(*customers())
    text, table = sql_expression(run.preparation, scorer_of(run), "sqlite").text, new_customers()
    with pytest.raises(sqlite3.OperationalError, match="no such column: V1"):
        on_sqlite(table.drop(columns="V1"), text)
    assert (on_sqlite(table.assign(V1="n/a"), text) == on_sqlite(table.assign(V1=np.nan), text)).all()


def test_what_sql_cannot_say_is_refused():
    run = planted_run(blobs()[["x", "y"]].set_axis(["a", "A"], axis=1), np.arange(120) < 40)
    with pytest.raises(InputError, match="would share a name: a, A"):
        sql_expression(run.preparation, scorer_of(run), "duckdb")
    with pytest.raises(InputError, match="Choose one of sqlite, duckdb, postgresql"):
        sql_expression(run.preparation, scorer_of(run), "oracle")
