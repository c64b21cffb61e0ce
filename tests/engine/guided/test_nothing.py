"""Where there is nothing to find, nothing is reported, and the user is told what to try."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD

ONE_MODE = {
    "uniform": lambda rng, shape: rng.random(shape),
    "correlated": lambda rng, shape: rng.normal(size=shape) @ rng.normal(size=(shape[1], shape[1])),
    "skewed": lambda rng, shape: rng.lognormal(size=shape),
    "heavy tails": lambda rng, shape: rng.standard_t(3, shape),
    "ratings": lambda rng, shape: rng.binomial(4, 0.6, shape),
    "yes/no": lambda rng, shape: rng.random(shape) < 0.4,
    "many zeros": lambda rng, shape: np.maximum(rng.normal(size=shape), 0),
}


@pytest.mark.parametrize("kind", ONE_MODE)
def test_one_mode_gives_no_cluster(kind, fit):
    for seed, shape in enumerate([(120, 2), (250, 5), (600, 15)]):
        model = fit(ONE_MODE[kind](np.random.default_rng(seed), shape))
        assert model.clusters_ == [] and model.memberships_.shape == (shape[0], 0)
        assert set(model.labels_) == {-1}


@pytest.mark.parametrize("seed", range(3))
def test_a_survey_with_more_young_people_than_old_is_not_divided_by_age(seed, fit):
    rng = np.random.default_rng(seed)
    ages = np.arange(18, 80)
    shares = np.interp(ages, [18, 35, 42, 70, 80], [1, 1, 0.4, 0.4, 0])
    age = rng.choice(ages, 4000, p=shares / shares.sum())
    others = rng.normal(age[:, None] * [0.04, 0.02, -0.02, 0], 1)
    assert fit(np.c_[age, others]).clusters_ == []


def test_an_empty_result_warns_and_keeps_weak_candidates():
    with pytest.warns(UserWarning, match="No clear clusters.*weak candidates"):
        model = LDABCD(random_state=0).fit(np.random.default_rng(0).random((300, 4)))
    assert model.weak_clusters_
    assert all(
        c.weak and c.evidence.verdict == "weak" and "not a natural group" in c.evidence.sentence
        for c in model.weak_clusters_
    )


@pytest.mark.parametrize("levels", ["ab", "abcdefgh"])
def test_a_lone_category_is_no_discovery(levels, fit):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(3000, 2)), columns=["x", "y"])
    table["kind"] = rng.choice(list(levels), 3000)
    assert fit(table, features=list(table)).clusters_ == []
    assert fit(table, features=["kind"]).clusters_ == []


@pytest.mark.parametrize("shift", [0, 60])
def test_answers_that_heap_on_tens_neither_make_nor_hide_groups(shift, fit):
    rng = np.random.default_rng(0)
    second = np.arange(3000) % 2
    exact = (
        45 + 7 * rng.normal(size=(3000, 1)) + 9 * rng.normal(size=(3000, 2)) + np.outer(second, [shift, 0])
    )
    answers = np.where(rng.random(exact.shape) < 0.7, exact.round(-1), exact.round())
    assert len(fit(answers).clusters_) == (2 if shift else 0)


BANDS = {
    "staff": ([1, 10, 20, 100, 500, 1000, 5000, 10000], [4, 4, 3, 4, 3, 2, 3, 3]),
    "visits a year": ([0, 1, 4, 12, 52, 365], [4, 3, 3, 4, 3, 3]),
    "codes": ([1, 2, 3, 4, 5, 6, 7, 8], [3, 6, 6, 2, 2, 6, 5, 3]),
}


@pytest.mark.parametrize("shift", [0, 4])
@pytest.mark.parametrize("kind", BANDS)
def test_numbers_that_stand_for_bands_neither_make_nor_hide_groups(kind, shift, fit):
    rng, (values, shares) = np.random.default_rng(0), BANDS[kind]
    measured = rng.normal(size=(3000, 4)) + shift * (np.arange(3000)[:, None] % 2)
    bands = rng.choice(values, 3000, p=np.divide(shares, sum(shares)))
    assert len(fit(np.c_[measured, bands]).clusters_) == (2 if shift else 0)


@pytest.mark.parametrize("camps", [(2.5, 8.5), (2, 52)])
def test_two_camps_on_a_short_scale_are_found(camps, fit):
    rng = np.random.default_rng(0)
    answers = rng.choice(camps, 600) + rng.normal(0, 1, 600).clip(-2, 2)
    assert len(fit(np.c_[answers.round(), rng.normal(size=(600, 2))]).clusters_) == 2
