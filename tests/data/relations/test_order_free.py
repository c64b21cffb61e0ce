"""The prepared matrix does not depend on the order of the table's rows or columns."""

import numpy as np
import pandas as pd
import pytest

from ldabcd.data.inputs import as_table
from ldabcd.data.prepare import prepare
from ldabcd.data.relations import copies

RNG = np.random.default_rng(0)
EVEN = RNG.permuted(np.tile(np.arange(60)[:, None], 12), axis=0)
TRAIT = RNG.normal(size=60)
TABLES = {
    "yes/no with equal counts": pd.DataFrame(EVEN < 20).add_prefix("q"),
    "ratings with equal counts": pd.DataFrame(EVEN % 5).add_prefix("q"),
    "words with equal counts": pd.DataFrame(np.array(list("abc"))[EVEN % 3]).add_prefix("q"),
    "indicators with equal counts": pd.get_dummies(pd.DataFrame(EVEN[:, :2] % 4).astype(str)),
    "copies": pd.DataFrame({"a": TRAIT, "b": 3 - 2 * TRAIT, "c": EVEN[:, 0]}),
}


def matrix(data):
    table = as_table(data)
    return prepare(table, range(table.shape[1]), "auto", "euclidean")[1].values


@pytest.mark.parametrize("name", TABLES)
def test_any_order_gives_the_same_matrix(name):
    table = TABLES[name]
    for seed in range(3):
        shuffled = table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
        assert np.array_equal(matrix(shuffled), matrix(table)[shuffled.index])


def test_ties_are_broken_without_names():
    flags = (EVEN < 20).astype(float)
    assert np.array_equal(matrix(flags[::-1, ::-1])[::-1], matrix(flags))


@pytest.mark.parametrize("n_rows", [4, 12, 30])
def test_a_short_wide_table_is_not_compared_pair_by_pair(n_rows, monkeypatch):
    compared = []
    monkeypatch.setattr(copies, "_as_copy", lambda *pair: compared.append(pair))
    numbers = np.random.default_rng(0).normal(size=(n_rows, 100))
    matrix(np.c_[numbers, 2 * numbers[:, 0]])
    assert len(compared) == (n_rows >= 20)
