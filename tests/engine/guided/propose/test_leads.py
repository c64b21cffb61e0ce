import numpy as np
import pytest

from ldabcd.engine.guided.propose.leads import Survey, _scan_pairs, follow
from tests.engine.stages import seen


def surveyed(X):
    return Survey.of(seen(X)[1], np.arange(len(X)))


def test_the_pair_scan_agrees_with_counting_every_box():
    values = np.random.default_rng(0).normal(size=(500, 2))
    values[:80] = values[:80] * 0.1 + 1
    values[::50, 0] = np.nan
    survey = surveyed(values)
    crowd, cells = np.zeros(1), np.zeros((1, 2), np.int64)
    _scan_pairs(survey.bins, survey.shares, np.array([0]), np.array([1]), crowd, cells)
    within = [np.array([np.isin(column, [b, b + 1]) for b in range(23)], float) for column in survey.bins]
    expected = np.outer(within[0].sum(1), within[1].sum(1)) / 500
    z = 2 * (np.sqrt(within[0] @ within[1].T) - np.sqrt(expected + 0.5))
    assert crowd[0] == pytest.approx(z.max())
    assert tuple(cells[0]) == np.unravel_index(z.argmax(), z.shape)


def test_the_best_lead_is_followed_to_a_hidden_groups_columns_and_rows():
    X = np.random.default_rng(0).random((600, 12))
    assert not surveyed(X).is_promising
    X[:120, 3:7] = np.random.default_rng(1).normal(0.3, 0.015, (120, 4))
    survey = surveyed(X)
    chosen, rows = follow(survey.pairs[0], survey)
    dimensions = np.flatnonzero(chosen)
    assert survey.is_promising and sorted(dimensions) == [3, 4, 5, 6]
    assert len(rows) > 60 and rows.max() < 120


def test_wide_noise_is_not_promising_but_one_column_with_a_dip_is():
    tables = [np.random.default_rng(seed).random((1000, 100)) for seed in range(25)]
    assert not any(surveyed(X).is_promising for X in tables)
    tables[0][:, 0] = np.random.default_rng(0).normal(4 * (np.arange(1000) % 2))
    assert surveyed(tables[0]).is_promising
