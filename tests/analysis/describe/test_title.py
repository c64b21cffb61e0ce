import numpy as np
import pandas as pd

from ldabcd.analysis.describe.title import titles
from tests.planted import planted_run


def test_a_title_names_the_two_most_telling_columns():
    rng, rich = np.random.default_rng(0), np.arange(200) < 80
    table = pd.DataFrame(
        {"age": rng.normal(size=200), "spending": rng.normal(-3 * rich), "income": rng.normal(9 * rich)}
    )
    assert titles(planted_run(table, rich, ~rich)) == [
        "High income, low spending",
        "Low income, high spending",
    ]


def test_categories_and_flags_are_named_plainly():
    town = np.array(["Oslo", "Bern", "Rome"])[np.arange(90) % 3]
    assert titles(planted_run(pd.DataFrame({"town": town}), town != "Rome")) == ["Town: Bern/Oslo"]
    table = pd.DataFrame({"smoker": town == "Oslo"})
    assert titles(planted_run(table, table.smoker, ~table.smoker)) == ["Smoker", "No smoker"]


def test_clusters_that_would_share_a_title_are_told_apart_by_figures():
    table = pd.DataFrame({"pH": np.arange(505) / 100})
    found = titles(planted_run(table, *(table.index // 101 == fifth for fifth in range(5))))
    assert found == ["Low pH", "pH 1.04 to 1.98", "pH 2.05 to 2.99", "pH 3.06 to 4", "High pH"]


def test_titles_differ_even_where_no_column_tells():
    table = pd.DataFrame({"a": np.arange(400) % 2})
    assert titles(planted_run(table, table.index < 200, table.index >= 200)) == ["Mixed", "Mixed (2)"]


def test_only_a_plain_word_gets_a_capital():
    words = np.repeat(["a", "b"], 20)
    for name, title in {"kind": "Kind: a", "x7": "x7: a", "pay_plan": "pay_plan: a", "pH": "pH: a"}.items():
        assert titles(planted_run(pd.DataFrame({name: words}), words == "a")) == [title]


def test_a_band_that_ends_on_ties_is_quoted_without_single_precision_noise():
    step = np.arange(600) // 20
    table = pd.DataFrame({"wage": (5.3 + 1.12 * step).astype(np.float32).astype(float)})
    found = titles(planted_run(table, *(step // 6 == fifth for fifth in range(5))))
    assert found == ["Low wage", "Wage 12 to 17.8", "Wage 18.6 to 24.5", "Wage 25.3 to 31.2", "High wage"]


def test_a_title_does_not_claim_what_most_members_lack():
    smokes = np.r_[np.arange(200) < 70, np.zeros(400, bool)]
    assert titles(planted_run(pd.DataFrame({"smokes": smokes}), np.arange(600) < 200)) == [
        "More often smokes"
    ]
