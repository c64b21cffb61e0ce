"""The uniform and explore-exploit searches as a whole."""

import re

import numpy as np
import pytest

from ldabcd import LDABCD, load_sample
from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.paper.agent import Outing, exploit
from ldabcd.engine.paper.search import PaperSearch
from ldabcd.engine.runners.runner import run_in_turn
from ldabcd.parameters import Settings
from tests.engine.references import best_match, blobs, outcome

SEARCHES = ["uniform", "explore-exploit"]
POINTS, LABELS = blobs(1, [40, 40, 40], n_columns=5)


def fit(X=POINTS, callback=None, **given):
    return LDABCD(**{"search": "uniform", "random_state": 0, "n_jobs": 1} | given).fit(X, callback=callback)


def noisy_columns(seed):
    """The paper's design with its own spread, sizes and centres for each seed."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(4), rng.integers(35, 80, 4))
    centres = rng.permuted(np.tile([0.15, 0.38, 0.62, 0.85], (4, 1)), axis=1).T + rng.normal(0, 0.03, (4, 4))
    X = rng.normal(centres[labels], rng.uniform(0.015, 0.05))
    X[np.arange(len(X)), labels] = rng.random(len(X))
    return X, labels


def exploiters_by_round(rounds, **given):
    search = PaperSearch(VectorSpace.of(POINTS), Settings.of({"tau_stop": 99, "tau_cq": 0} | given), 0)
    counts = []
    for _ in range(rounds):
        tasks = search.plan()
        counts.append(sum(task.func is exploit for task in tasks))
        search.take_in(run_in_turn(tasks))
    return counts


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("pc_space", ["boolean", "real"])
def test_noisy_column_clusters_are_found_and_give_that_column_least_weight(search, pc_space):
    right, counts = [], []
    for seed in range(3):
        X, labels = noisy_columns(seed)
        clusters = fit(X, search=search, pc_space=pc_space, random_state=seed).clusters_
        counts.append(len(clusters))
        for noisy in range(4):
            f1, cluster = best_match(clusters, labels == noisy)
            weights = cluster.pcs[0].weights
            right.append(f1 >= 0.8 and weights[noisy] == (0 if pc_space == "boolean" else weights.min()))
    assert np.mean(right) >= 5 / 6
    assert np.mean(counts) <= 6


@pytest.mark.parametrize("search", SEARCHES)
def test_wine_gives_its_three_cultivars_whole(search):
    wine = load_sample("wine")
    clusters = fit(wine, search=search).clusters_
    assert len(clusters) == 3
    for cultivar in wine["cultivar"].unique():
        assert best_match(clusters, (wine["cultivar"] == cultivar).to_numpy())[0] >= 0.85


@pytest.mark.parametrize("search", SEARCHES)
def test_one_seed_gives_one_result_on_any_number_of_cores(search):
    alone = outcome(fit(search=search))
    assert alone[0]
    assert outcome(fit(search=search, n_jobs=3)) == alone


def test_another_seed_tries_other_pcs():
    assert outcome(fit(max_pcs=3)) != outcome(fit(max_pcs=3, random_state=1))


def test_agents_that_accept_nothing_stop_after_tau_stop_tries():
    with pytest.warns(UserWarning, match="Lower tau_cq"):
        model = fit(tau_cq=2, tau_stop=7, n_agents=3)
    assert model.history_[:, 0].tolist() == [3, 6, 9, 12, 15, 18, 21]
    assert np.isnan(model.history_[:, 1]).all()
    assert model.clusters_ == []


@pytest.mark.parametrize("given", [{"beta": 6, "walk_size": 20}, {"quality": "cq1", "beta": 1}])
def test_the_advice_names_a_threshold_and_a_sharpness_that_each_give_a_cluster(given):
    given |= {"tau_cq": 0.9, "tau_stop": 3, "max_pcs": 3}
    with pytest.warns(UserWarning, match="No cluster reached") as told:
        fit(**given)
    tau_cq, beta = map(float, re.findall(r"(?:tau_cq|beta) to ([\d.]+)", str(told[0].message)))
    assert fit(**given | {"tau_cq": tau_cq}).clusters_
    assert fit(**given | {"beta": beta}).clusters_
    with pytest.warns(UserWarning, match="minimum quality"):
        fit(**given | {"tau_cq": tau_cq + 0.01})


@pytest.mark.parametrize(("walk_size", "count"), [(None, 2), (20, 1)])
def test_walks_of_a_set_size_merge_on_less_overlap_than_whole_clusters(walk_size, count):
    settings = Settings.of({"search": "uniform", "n_agents": 2, "theta": 0.3, "walk_size": walk_size})
    search = PaperSearch(VectorSpace.of(POINTS), settings, 0)
    masks = [np.isin(np.arange(120), range(start, start + 20)) for start in (0, 10)]
    search.take_in([Outing([Find(mask, np.ones(5), 1, object())]) for mask in masks])
    assert len(search.discoveries()) == count


def test_news_restarts_the_count_and_max_pcs_caps_it():
    # With one column every PC gives the same graph, so only the first try brings news.
    column = (LABELS[:80] * 9 + POINTS[:80, 0] / 9)[:, None]
    assert len(fit(column, n_agents=1, tau_stop=5).history_) == 1 + 5
    assert len(fit(column, n_agents=1, tau_stop=5, max_pcs=4).history_) == 4


def test_history_is_the_mean_over_accepted_clusters_of_the_best_cq_so_far():
    search = PaperSearch(VectorSpace.of(POINTS), Settings.of({"search": "uniform", "theta": 0}), 0)
    accepted = []
    for _ in range(4):
        reports = run_in_turn(search.plan())
        search.take_in(reports)
        accepted += [find for outing in reports for find in outing.accepted]
        best = [max(b.cq for b in accepted if np.array_equal(a.members, b.members)) for a in accepted]
        assert search.mean_cq() == pytest.approx(np.mean(best))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"search": "uniform"}, [0, 0, 0, 0, 0]),
        ({"tau_expl": 1}, [0, 0, 0, 0, 0]),
        ({"tau_expl": 0.75}, [0, 1, 1, 1, 1]),
        ({"tau_expl": 0.25}, [0, 3, 3, 3, 3]),
        ({"tau_expl": 0.5, "n_agents": 1}, [0, 1, 0, 1, 0]),
        ({"tau_expl": 0.25, "tau_cq": 2}, [0, 0, 0, 0, 0]),
    ],
)
def test_tau_expl_is_the_explorers_share_once_there_is_something_to_exploit(given, expected):
    assert exploiters_by_round(5, **{"search": "explore-exploit"} | given) == expected


def test_exploiters_reach_better_pcs_than_blind_draws_among_many_columns():
    X = np.column_stack([POINTS, np.random.default_rng(0).normal(size=(120, 15))])
    budget = {"pc_space": "boolean", "tau_stop": 40, "max_pcs": 40, "tau_expl": 0.5, "quality": "cq1"}
    blind, exploiting = (fit(X, search=search, **budget).history_[-1, 1] for search in SEARCHES)
    assert exploiting > blind


def test_a_larger_theta_merges_more():
    wine = load_sample("wine")
    finds = [max(len(c.tried_cq) for c in fit(wine, theta=t, max_pcs=10).clusters_) for t in (0.01, 0.2)]
    assert 2 * finds[0] < finds[1]


def test_the_power_method_gives_the_same_clusters_as_lanczos():
    quick, slow = (fit(eigen_solver=solver, max_pcs=2).clusters_ for solver in ("lanczos", "power"))
    assert [c.members.tolist() for c in slow] == [c.members.tolist() for c in quick] != []
    assert [c.cq for c in slow] == pytest.approx([c.cq for c in quick], abs=1e-3)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_callback_can_stop_the_run_and_keep_what_was_found(search):
    told = []
    stopped = fit(search=search, callback=lambda progress: told.append(progress) or len(told) == 3)
    assert [progress.n_pcs for progress in told] == [4, 8, 12]
    assert 0 < told[0].fraction <= told[-1].fraction < 1
    assert sorted(seen.size for seen in told[-1].clusters) == sorted(c.size for c in stopped.clusters_) != []
    assert outcome(stopped) == outcome(fit(search=search, max_pcs=3))
