"""Roles: identifiers and classes stay out of the search, and measurements stay in."""

import numpy as np
import pandas as pd
import pytest
from sklearn import datasets

from ldabcd import one_row_per
from ldabcd.data.cells import column_kind
from ldabcd.data.prepare import prepare
from ldabcd.data.reading import read
from ldabcd.data.roles import given_role, suggest_roles

N = 120
RNG = np.random.default_rng(0)
FRACTIONS = RNG.normal(size=(N, 3))
CODES = RNG.integers(1, 4, N)
WORDS = np.array(["red", "green", "blue"])[CODES - 1]
DISTINCT = RNG.choice(5000, N, replace=False)
DAYS = pd.date_range("2020-01-01", periods=N)


def table_with(name, values, position=1):
    table = pd.DataFrame(FRACTIONS, columns=list("abc"))
    table.insert(position, name, values)
    return table


def roles_of(table):
    return [role.role for role in suggest_roles(table)]


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("n", np.arange(N), "identifier"),
        ("n", RNG.permutation(N) + 1001.0, "identifier"),
        ("n", RNG.choice(150, N, replace=False), "identifier"),
        ("CustomerID", DISTINCT, "identifier"),
        ("store_id", CODES, "ignored"),
        ("area_code", CODES + 414, "ignored"),
        ("store_id", np.arange(N) % 20, "identifier"),
        ("patient_id", CODES, "identifier"),
        ("msisdn", 447_700_900_000 + DISTINCT, "identifier"),
        *((name, CODES > 1, "outcome") for name in ("Survived", "died")),
        *((name, CODES > 1, "feature") for name in ("left", "default")),
        ("left", DISTINCT, "feature"),
        ("type", np.where(np.arange(N) % 4, None, WORDS), "feature"),
        ("type", np.where(np.arange(N) % 12, "red", WORDS), "feature"),
        ("status", np.where(np.arange(N) % 12, "red", WORDS), "label"),
        ("ZIP Code", DISTINCT, "identifier"),
        *((name, DISTINCT, "identifier") for name in ("PLZ", "Postleitzahl", "Code postal", "Artikelnummer")),
        *((name, 10**7 + DISTINCT * 99, "identifier") for name in ("CEP", "EAN13", "Telefon")),
        *((name, DISTINCT, "feature") for name in ("CEP", "Telefon", "Invoice", "Umsatz pro PLZ")),
        ("Unnamed: 0", np.sort(DISTINCT), "identifier"),
        ("#", np.cumsum(CODES > 1) + 1, "identifier"),
        ("X", np.sort(DISTINCT), "identifier"),
        ("ticket", 60_000 + np.cumsum(CODES), "identifier"),
        ("income", np.sort(DISTINCT), "feature"),
        ("age", np.sort(DISTINCT) // 70, "feature"),
        ("year", 2000 + np.arange(N) // 12, "feature"),
        ("who", [f"person {n}" for n in range(N)], "identifier"),
        ("Region", [None if n % 30 else f"region {n}" for n in range(N)], "ignored"),
        ("email", [f"{n}@example.org" if n % 10 else None for n in range(N)], "identifier"),
        *(
            (name, [f"{n % 9}:{n % 60:02}" for n in DISTINCT], role)
            for role, names in (
                ("feature", ("Talk time", "AvgHandleTime", "AHT")),
                ("ignored", ("Call time", "Avg start time", "on hold since")),
            )
            for name in names
        ),
        ("code", [f"{n:05d}" for n in DISTINCT], "identifier"),
        ("when", DAYS, "ignored"),
        *(("when", DAYS.strftime(form), "ignored") for form in ("%d.%m.%Y", "%b %d, %Y", "%Y-%m", "%FT%TZ")),
        ("when", DAYS.date, "ignored"),
        ("order_date", 44000 + DISTINCT, "ignored"),
        ("Customer Key", 10_000 + DISTINCT, "identifier"),
        ("store_key", CODES * 100, "ignored"),
        ("ProductSK", DISTINCT, "identifier"),
        ("userid", DISTINCT, "identifier"),
        *((name, DISTINCT, "identifier") for name in ("studyid", "schoolid", "idno")),
        *((name, np.arange(N) % 40 * 7, "identifier") for name in ("state", "statefip", "ccode", "Job code")),
        *((name, np.arange(N) % 40 * 7, "feature") for name in ("city", "lines of code", "state_tax")),
        ("state", DISTINCT, "feature"),
        *((name, (np.arange(N) // 3) ** 2, "identifier") for name in ("distid", "provnum", "schoolNR", "nr")),
        *((name, (np.arange(N) // 3) ** 2, "feature") for name in ("paid", "bid", "visits_num")),
        ("provnum", RNG.permutation(np.arange(N) // 3) ** 2, "feature"),
        ("school", np.arange(N) % 20, "feature"),
        ("Respondent no.", DISTINCT, "identifier"),
        ("subject", 300 + np.arange(N) // 6, "identifier"),
        ("subject", WORDS, "feature"),
        ("household", CODES, "feature"),
        ("customers", DISTINCT, "feature"),
        ("key", RNG.integers(12, size=N), "feature"),
        ("song_key", RNG.integers(12, size=N), "feature"),
        ("score", np.where(CODES > 1, (CODES > 1).cumsum(), np.nan)[RNG.permutation(N)], "feature"),
        ("rank", RNG.permutation(N) + 1, "feature"),
        ("created_at", 1e9 + DISTINCT / 7, "ignored"),
        ("t", 1_700_000_000_000 + DISTINCT * 10**6, "ignored"),
        ("day", DAYS.strftime("%Y%m%d").astype(int), "ignored"),
        ("revenue", 1e8 + DISTINCT * 10**6, "feature"),
        ("how unusual", FRACTIONS[:, 0], "ignored"),
        ("town", [f"town {n % 40}" for n in range(N)], "ignored"),
        ("same", 1.5, "ignored"),
        ("none", np.nan, "ignored"),
        ("cluster", CODES, "ignored"),
        ("clusters", WORDS, "ignored"),
        ("in Big birds", CODES > 1, "ignored"),
        ("Class", CODES, "label"),
        ("wine_class", CODES, "label"),
        ("species", WORDS, "label"),
        ("species_id", CODES, "label"),
        ("Outcome", CODES % 2, "label"),
        ("type", WORDS, "label"),
        ("income", DISTINCT, "feature"),
        ("index", DISTINCT, "feature"),
        ("uric_acid", DISTINCT, "feature"),
        ("paid", DISTINCT, "feature"),
        ("sales_to_date", 44000 + DISTINCT, "feature"),
        ("class_size", CODES, "feature"),
        ("number of species", CODES, "feature"),
        ("species", RNG.integers(1, 25, N), "feature"),
        ("sales target", CODES * 1000, "feature"),
        ("target", FRACTIONS[:, 0], "outcome"),
        ("label", DISTINCT, "outcome"),
        ("Churn", np.where(CODES > 1, "Yes", "No"), "outcome"),
        ("churn", FRACTIONS[:, 0], "feature"),
        ("survey_weight", DISTINCT, "weight"),
        ("WTMEC2YR", DISTINCT / 7, "weight"),
        ("weight", DISTINCT / DISTINCT.mean(), "weight"),
        ("weight", 50 + DISTINCT / 100, "feature"),
        ("weight_kg", DISTINCT / DISTINCT.mean(), "feature"),
        ("y", RNG.integers(0, 9, N), "feature"),
        ("in stock", DISTINCT, "feature"),
        ("time", np.arange(N) / 10, "feature"),
        ("fuel_type", WORDS, "feature"),
        ("smoker", CODES > 1, "feature"),
        ("x", pd.Series([str(v) for v in FRACTIONS[:, 0]], dtype=object), "feature"),
        ("x", pd.array([None, *DISTINCT[1:]], dtype="Int64"), "feature"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_role(name, values, expected):
    table = table_with(name, values)
    assert roles_of(table) == ["feature", expected, "feature", "feature"]


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("column 4", CODES, "label"),
        ("colour", WORDS, "label"),
        ("rooms", CODES, "feature"),
        (3, CODES, "feature"),
        ("smoker", np.where(CODES > 1, "Yes", "No"), "feature"),
    ],
)
def test_last_column(name, values, expected):
    assert roles_of(table_with(name, values, position=3))[-1] == expected


def test_a_file_without_names_may_start_with_its_class():
    assert roles_of(table_with("column 1", np.sort(CODES), position=0))[0] == "label"


def test_the_last_of_many_ratings_is_a_rating():
    ratings = pd.DataFrame(RNG.integers(1, 6, (N, 4)), columns=[f"column {n}" for n in (1, 2, 3, 4)])
    assert set(roles_of(ratings)) == {"feature"}


def test_a_sorted_x_beside_a_y_is_a_coordinate():
    assert roles_of(pd.DataFrame({"x": np.sort(DISTINCT), "y": DISTINCT})) == ["feature", "feature"]


def test_there_is_one_label_at_most():
    table = table_with("class", CODES).assign(label=WORDS, type=WORDS[::-1])
    assert roles_of(table) == ["feature", "ignored", "feature", "feature", "label", "feature"]


@pytest.mark.parametrize("name", ["species", "colour"])
def test_a_code_for_the_label_is_ignored(name):
    table = table_with("k", 10 * CODES).assign(rooms=CODES[::-1], **{name: WORDS})
    assert roles_of(table) == ["feature", "ignored", "feature", "feature", "feature", "label"]


def test_a_declared_class_wins():
    table = read(b"v\tclass\tk\nc\td\td\n\t\tclass\n" + b"1.5\ta\tx\n2.5\tb\ty\n" * 5).table
    assert roles_of(table) == ["feature", "ignored", "label"]


@pytest.mark.parametrize(
    ("values", "expected"), [(FRACTIONS[:, 0], "outcome"), (CODES / 2, "label"), (np.arange(N) % 40, "label")]
)
def test_a_label_that_is_a_quantity_is_an_outcome(values, expected):
    table = table_with("v", values)
    assert given_role(table, 1, suggest_roles(table)[1], "label").role == expected
    table.attrs["roles"] = {"v": "label"}
    assert roles_of(table)[1] == expected


def test_odd_names_and_cells():
    table = pd.DataFrame(FRACTIONS, columns=[0, 0, ("a", 1)]).assign(tags=[[n] for n in range(N)])
    assert [(role.name, role.role) for role in suggest_roles(table)] == [
        (0, "feature"),
        (0, "feature"),
        (("a", 1), "feature"),
        ("tags", "identifier"),
    ]
    assert suggest_roles(pd.DataFrame()) == []


@pytest.mark.parametrize("load", [datasets.load_wine, datasets.load_breast_cancer, datasets.load_linnerud])
@pytest.mark.parametrize(("factor", "shift"), [(1, 0), (1e-12, 0), (1, 1e9), (1e12, 0)])
def test_measurements_are_features_in_any_order_and_units(load, factor, shift):
    table = load(as_frame=True).data * factor + shift
    shuffled = table.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0)
    assert set(roles_of(table)) == set(roles_of(shuffled)) == {"feature"}


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (pd.Series([1, "2.5", None, " "], dtype=object), "number"),
        (pd.Series([1, 2, 1], dtype="category"), "category"),
        (pd.Series([True, None, False]), "category"),
        (pd.Series(["", " ", None]), "empty"),
        (pd.Series(["12 March 2020", "1 Apr 2021"]), "date"),
        (pd.Series(["May", "June", "May", "May"]), "category"),
        (pd.Series(["a", "b", "c", "d"]), "text"),
        (pd.Series([b"\xff", b"\xfe"] * 2), "category"),
        (pd.Series(["a\udcff", "a\udcfe"] * 2, dtype=object), "category"),
    ],
)
def test_column_kind(values, kind):
    assert column_kind(values) == kind


def test_ids_too_large_for_floats_are_still_told_apart():
    table = pd.DataFrame({"key": pd.array([2**62 + n for n in range(60)], "Int64"), "x": [0.5, 1.5] * 30})
    assert suggest_roles(table)[0].role == "identifier"


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("tree", np.arange(1, 61).repeat(6), "identifier"),
        ("municipality", (np.arange(40) ** 2 + 114).repeat(9), "identifier"),
        ("day", np.arange(1, 61).repeat(6), "feature"),
        ("year", np.arange(1960, 2000).repeat(9), "feature"),
        ("age", np.arange(1, 61).repeat(6), "feature"),
        ("dose", np.arange(0, 200, 5).repeat(9), "feature"),
        ("score", np.sort(np.random.default_rng(0).integers(1, 41, 360)), "feature"),
        ("period", 202001 + np.arange(360) % 12, "ignored"),
        ("price", 202001 + np.arange(360) % 20 * 7, "feature"),
    ],
)
def test_a_panels_key_and_a_month_are_told_from_quantities(name, values, role):
    table = pd.DataFrame({name: values, "v": np.random.default_rng(1).normal(size=360)})
    assert suggest_roles(table)[0].role == role


def test_a_passengers_class_beside_an_outcome_is_a_feature():
    table = table_with("passengerClass", WORDS).assign(survived=FRACTIONS[:, 0] > 0)
    assert roles_of(table) == ["feature"] * 4 + ["outcome"]
    assert roles_of(table.rename(columns={"passengerClass": "true_class"}))[1] == "label"


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("sector", "category"),
        ("Diet", "category"),
        ("healthy diet", "number"),
        ("trust private sector", "number"),
    ],
)
def test_a_factors_codes_are_categories(name, kind):
    assert suggest_roles(table_with(name, CODES))[1].kind == kind


def test_a_few_codes_are_counted_for_each_person_and_can_be_searched():
    table = table_with("store_id", CODES).assign(customer_id=np.arange(N) // 4)
    assert "store_id_count" in one_row_per(table, "customer_id")
    assert suggest_roles(table, {1: "category"})[1].role == "feature"


def families(father, mother):
    rng = np.random.default_rng(0)
    family = rng.integers(60, size=300)
    return pd.DataFrame(
        {"family": family, "f": father[family], "m": mother[family], "v": rng.normal(size=300)}
    )


def test_a_number_with_which_others_repeat_is_a_key_and_is_counted_once():
    table = families(*FRACTIONS.T[:2].round(1))
    assert roles_of(table) == ["identifier", "feature", "feature", "feature"]
    assert prepare(table, [1, 2, 3], "auto", "euclidean")[0].person == 0
    assert roles_of(table.rename(columns={"family": "week"}))[0] == "feature"


@pytest.mark.parametrize(
    "pair",
    [
        pytest.param((np.sin(np.arange(60) / 5), np.cos(np.arange(60) / 5)), id="smooth functions"),
        pytest.param((np.arange(60) > 0, np.arange(60) // 20), id="bands"),
        pytest.param((FRACTIONS[:, 0], np.arange(60) > 30), id="one column alone"),
    ],
)
def test_a_quantity_with_columns_that_follow_from_it_is_no_key(pair):
    assert roles_of(families(*pair))[0] == "feature"


@pytest.mark.parametrize("seed", range(5))
def test_a_grade_with_its_name_and_its_band_is_no_key_in_any_order_of_rows(seed):
    grades = np.random.default_rng(seed).integers(1, 17, 400)
    names, bands = np.array(list("qwertyuiopasdfghj"))[grades], np.array(list("vwxyzab"))[grades // 3]
    assert roles_of(pd.DataFrame({"grade": grades, "title": names, "band": bands}))[0] == "feature"


@pytest.mark.parametrize(
    ("name", "most", "role"),
    [
        ("bib_num", 9000, "identifier"),
        ("Ticket No.", 9000, "identifier"),
        ("orders_num", 90, "feature"),
        ("num_orders", 9000, "feature"),
        ("total_number", 9000, "feature"),
    ],
)
def test_a_number_by_name_that_hardly_repeats_is_an_identifier(name, most, role):
    table = pd.DataFrame({name: np.random.default_rng(0).integers(most, size=300)})
    assert suggest_roles(table)[0].role == role


def test_a_long_tailed_count_is_no_identifier_whatever_its_name():
    table = pd.DataFrame({"votes_no": np.random.default_rng(0).lognormal(10, 1, 300).round()})
    assert suggest_roles(table)[0].role == "feature"
