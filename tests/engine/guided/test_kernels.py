"""The guided search's compiled kernels against plain references."""

import numpy as np
import pytest
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.leads import Survey, _scan_pairs

from ldabcd.engine.core.neighbours import nearest
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.valley import _scan, find_saddle, find_valley


def test_nearest_agrees_with_sorting():
    rng = np.random.default_rng(0)
    distances = rng.random((40, 60), np.float32)
    rows, among = rng.permutation(40)[:25], rng.permutation(60)[:30]
    which, near = nearest(distances, rows, among, 5)
    block = distances[np.ix_(rows, among)]
    assert np.array_equal(near, np.sort(block)[:, :5])
    assert np.array_equal(which, among[np.argsort(block)[:, :5]])


def test_the_pair_scan_agrees_with_counting_every_box():
    values = np.random.default_rng(0).normal(size=(500, 2))
    values[:80] = values[:80] * 0.1 + 1
    values[::50, 0] = np.nan
    survey = Survey.of(Cloud.of(VectorSpace.of(values), np.random.default_rng(0)), np.arange(500))
    crowd, cells = np.zeros(1), np.zeros((1, 2), np.int64)
    _scan_pairs(survey.bins, survey.shares, np.array([0]), np.array([1]), crowd, cells)
    within = [np.array([np.isin(column, [b, b + 1]) for b in range(23)], float) for column in survey.bins]
    expected = np.outer(within[0].sum(1), within[1].sum(1)) / 500
    z = 2 * (np.sqrt(within[0] @ within[1].T) - np.sqrt(expected + 0.5))
    assert crowd[0] == pytest.approx(z.max())
    assert tuple(cells[0]) == np.unravel_index(z.argmax(), z.shape)


def plain_scan(x, boundary, widths, usable, fullest):
    def deviance(side, inside, width, narrow, penalty):
        peak = max((np.sum((side >= v) & (side <= v + narrow)) - 1 for v in side), default=0)
        ratio = narrow / width / fullest
        if peak <= inside * ratio:
            return 0
        fair = (inside + peak) / (1 + ratio)
        return peak * np.log(peak / fair / ratio) + inside * np.log(max(inside, 1) / fair) - penalty

    best = 0
    for w in range(usable):
        for start in boundary - widths[w] * np.linspace(1, 0, 9):
            left, right = x[x <= start], x[x >= start + widths[w]]
            inside = len(x) - len(left) - len(right)
            sides = [
                max(deviance(s, inside, widths[w], widths[w + k], k / 2) for k in (0, 2, 4))
                for s in (left, right)
            ]
            best = max(best, min(sides))
    return np.sqrt(2 * best)


@pytest.mark.parametrize("apart", [3, 7])
def test_the_valley_scan_agrees_with_trying_every_window(apart):
    x = np.sort(np.random.default_rng(apart).normal(size=80) + apart * (np.arange(80) % 2))
    widths = 4 * 0.5 ** (np.arange(14) / 2)
    z = _scan(x, apart / 2, widths, 6, 0.8, np.zeros((2, 14, 81), np.int32))[0]
    assert z == pytest.approx(plain_scan(x, apart / 2, widths, 6, 0.8)) and z > 0


@pytest.mark.parametrize("draw", ["normal", "uniform", "exponential", "lognormal", "standard_cauchy"])
def test_one_mode_shows_no_valley_or_saddle_however_many_rows(draw):
    x = getattr(np.random.default_rng(0), draw)(size=20_000)
    for quantiles in ([0.25, 0.5, 0.75], [0.5, 0.8, 0.9]):
        low, boundary, high = np.quantile(x, quantiles)
        assert find_valley(x, boundary, 0.7).z < 2
        assert find_saddle(x, low, boundary, high, 0.9).z < 2
