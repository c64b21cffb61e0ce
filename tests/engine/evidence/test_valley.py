import numpy as np
import pytest

from ldabcd.engine.evidence.valley import find_saddle, find_valley


def two_modes(apart, n=200):
    return np.sort(np.random.default_rng(0).normal(size=n) + apart * (np.arange(n) % 2))


def plain_scan(x, boundary, fullest):
    """Every window at its exact place, where the kernel counts rows in bins."""

    def deviance(side, inside, width, narrow, penalty):
        peak = (np.searchsorted(side, side + narrow) - np.arange(len(side))).max(initial=0) - 1
        ratio = narrow / width / fullest
        if peak <= inside * ratio:
            return 0
        fair = (inside + peak) / (1 + ratio)
        return peak * np.log(peak / fair / ratio) + inside * np.log(max(inside, 1) / fair) - penalty

    widths = (np.median(x[x >= boundary]) - np.median(x[x < boundary])) * 0.5 ** (np.arange(14) / 2)
    best = 0
    for w in range(10):
        for start in boundary - widths[w] * np.linspace(1, 0, 9):
            left, right = x[x < start], x[x >= start + widths[w]]
            inside = len(x) - len(left) - len(right)
            sides = [
                max(deviance(s, inside, widths[w], widths[w + k], k / 2) for k in (0, 2, 4))
                for s in (left, right)
            ]
            best = max(best, min(sides))
    return np.sqrt(2 * best)


@pytest.mark.parametrize("apart", [4, 7])
def test_the_scan_agrees_with_trying_every_window(apart):
    x = two_modes(apart, 802)
    z = find_valley(x, apart / 2, 0.8).z
    assert z == pytest.approx(plain_scan(x, apart / 2, 0.8), rel=0.03) and z > 3


@pytest.mark.parametrize("find", [find_valley, find_saddle])
def test_evidence_grows_with_distance_and_rows_whatever_the_units(find):
    near, far, many = (find(two_modes(a, n), a / 2, 0.8) for a, n in [(4, 200), (6, 200), (6, 2000)])
    assert 0 < near.z < far.z < many.z and far.observed < 0.3 * far.expected
    assert find(1024 * two_modes(6), 3072, 0.8).z == pytest.approx(far.z)


@pytest.mark.parametrize("find", [find_valley, find_saddle])
def test_a_boundary_beside_all_rows_is_no_valley(find):
    assert find(two_modes(6), 50, 0.8).z == 0


@pytest.mark.parametrize("find", [find_valley, find_saddle])
def test_observed_and_expected_count_the_rows_of_one_stretch(find):
    """Ten rows to a unit on either side, and one in between."""
    x = np.concatenate([np.arange(0, 30, 0.1), np.arange(30.5, 60), np.arange(60, 90, 0.1)])
    valley = find(x, 45, 0.8)
    assert valley.tested == 630 and 15 <= valley.observed <= 30
    assert valley.expected == pytest.approx(10 * valley.observed, rel=0.08)
    assert valley.fullness == pytest.approx(0.1, rel=0.08)


@pytest.mark.parametrize("find", [find_valley, find_saddle])
def test_the_counts_never_exceed_the_rows_however_tight_or_unequal_the_sides(find):
    rng = np.random.default_rng(0)
    for _ in range(200):
        sizes, spreads = rng.integers(20, 300, 2), 10 ** rng.uniform(-4, -1, 2)
        x = np.sort(rng.normal(np.repeat([0, 1], sizes), np.repeat(spreads, sizes)))
        valley = find(x, 0.5, 0.8)
        assert valley.observed.is_integer() and 0 <= valley.observed < valley.expected
        assert valley.observed + valley.expected <= valley.tested == len(x)


@pytest.mark.parametrize("draw", ["normal", "uniform", "exponential", "lognormal", "standard_cauchy"])
def test_one_mode_shows_no_valley_or_saddle_however_many_rows(draw):
    x = np.sort(getattr(np.random.default_rng(0), draw)(size=20_000))
    for boundary in np.quantile(x, [0.5, 0.8]):
        assert find_valley(x, boundary, 0.7).z < 2
        assert find_saddle(x, boundary, 0.9).z < 2


def test_a_peak_beside_a_level_stretch_is_no_saddle_until_the_stretch_dips():
    peak, level = np.linspace(-1, -0.3, 4000), np.linspace(-0.3, 1.5, 3000)
    assert find_saddle(np.r_[peak, level], 0.0, 0.9).z < 0.8
    dipped = level[(level > 0.3) | (np.arange(3000) % 2 == 0)]
    assert find_saddle(np.r_[peak, dipped], 0.0, 0.9).z > 5


def test_the_dip_beside_a_small_group_counts_though_the_boundary_misses_it():
    rng = np.random.default_rng(0)
    x = np.sort(np.r_[rng.normal(0, 1, 7000), rng.normal(4.5, 1, 1000)])
    assert find_saddle(x, 1.9, 0.9).z > 3
