"""τ_CQ, β, θ and the agent counts each have their effect on the guided search."""

import numpy as np
import pytest

from ldabcd import LDABCD
from ldabcd.data.generators import hidden_groups
from tests.engine.stages import normal_groups

DESIGN = hidden_groups(1, 600, 12, 3, 0.2)
X = DESIGN.X


@pytest.fixture(scope="module")
def nested():
    rng = np.random.default_rng(0)
    table = rng.random((1500, 12))
    table[:300, :4] = rng.normal(0.3, 0.02, (300, 4))
    table[:180, 4:8] = rng.normal(0.7, 0.02, (180, 4))
    return table


@pytest.mark.parametrize("theta", [0.15, 0.25])
def test_a_looser_ball_within_theta_does_not_replace_one_with_a_gap(theta, fit, agreement):
    assert agreement(fit(X, theta=theta), DESIGN.labels) > 0.98


@pytest.mark.parametrize("quality", ["cq1", "cq2"])
def test_tau_cq_moves_the_poorer_clusters_to_the_weak_ones(quality, fit):
    best, second, third = sorted(fit(X, quality=quality).clusters_, key=lambda cluster: -cluster.cq)
    assert best.cq == getattr(best, quality)
    strict = fit(X, quality=quality, tau_cq=(best.cq + second.cq) / 2)
    assert [cluster.size for cluster in strict.clusters_] == [best.size]
    assert {second.size, third.size} <= {cluster.size for cluster in strict.weak_clusters_}


def test_a_threshold_that_nothing_reaches_is_named():
    with pytest.warns(UserWarning, match="best reached .* Lower tau_cq"):
        LDABCD(tau_cq=1.9, random_state=0).fit(X)


def test_a_sharper_kernel_cuts_less_of_a_cluster(fit):
    soft, sharp = (fit(X, beta=beta).clusters_ for beta in (1, 10))
    assert max(cluster.cq1 for cluster in soft) < min(cluster.cq1 for cluster in sharp)


def test_a_wider_theta_merges_a_cluster_with_the_one_inside_it(nested, fit):
    assert len(fit(nested).clusters_) == 2
    assert len(fit(nested, theta=0.3).clusters_) == 1


def test_a_wider_theta_merges_touching_groups_and_keeps_a_gap(fit, agreement):
    table, labels = normal_groups([[0, 0], [3.8, 0], [2, 14]], 400)
    assert agreement(fit(table), labels) > 0.95
    assert agreement(fit(table, theta=0.8), labels // 2) > 0.99


def test_more_agents_and_more_patience_try_more_pcs(fit):
    def tried(**parameters):
        return fit(X, **{"n_agents": 4} | parameters).history_[-1, 0]

    usual = tried()
    assert tried(n_agents=1) < usual < tried(n_agents=12)
    assert tried(tau_stop=3) < usual < tried(tau_stop=60)
    assert tried(tau_expl=0.25) < usual


def test_only_exploiters_look_inside_a_cluster(fit):
    rng = np.random.default_rng(0)
    table = rng.random((1500, 30))
    table[:700, :20] = rng.normal(0.3, 0.02, (700, 20))
    table[:70, 20:26] = rng.normal(0.7, 0.02, (70, 6))
    assert [cluster.size for cluster in fit(table, n_agents=1, tau_stop=2, tau_expl=1).clusters_] == [700]
    assert [cluster.size for cluster in fit(table, n_agents=1, tau_stop=2).clusters_] == [70, 700]


def test_a_raised_tau_cq_falls_back_to_coarser_groups(fit, agreement):
    table, labels = normal_groups([[0, 0], [6, 6], [30, 30], [36, 36]])
    fine = fit(table, quality="cq1")
    coarse = fit(table, quality="cq1", n_clusters=2)
    assert agreement(fine, labels) > 0.98
    short, enough = max(c.cq for c in fine.clusters_), min(c.cq for c in coarse.clusters_)
    assert short < enough
    assert agreement(fit(table, quality="cq1", tau_cq=(short + enough) / 2), labels // 2) > 0.98


def test_more_agents_try_more_pcs_on_round_groups_too(fit):
    table, _ = normal_groups(6 * np.eye(3, 6))
    few, usual, many = (fit(table, n_agents=count).history_[-1, 0] for count in (1, 4, 12))
    assert few < usual < many
