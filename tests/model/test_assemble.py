"""A cluster's quality is that of the rows that it ends up with."""

import pytest

from ldabcd import LDABCD, load_sample
from ldabcd.engine.core.quality import Scorer
from ldabcd.estimator import run_of
from ldabcd.model import assemble
from ldabcd.model.fit import rows_to_search
from tests.planted import blobs


@pytest.mark.parametrize(
    ("sample", "parameters"),
    [
        ("wine", {}),
        ("wine", {"n_clusters": 4}),
        ("hidden_groups", {"assign_leftover": True}),
        ("iris", {"search": "uniform", "max_pcs": 3}),
    ],
)
def test_quality_is_scored_on_the_final_members(sample, parameters):
    table = load_sample(sample)
    run = run_of(LDABCD(random_state=0, n_jobs=1, **parameters).fit(table), table)
    searched = rows_to_search(run.space, run.settings, 0)
    assert run.result.clusters
    for cluster, members in zip(run.result.clusters, run.result.memberships()[searched].T, strict=True):
        score = Scorer(run.space.take(searched), members, run.settings.beta)
        for pc in (cluster, *cluster.pcs):
            assert pc.cq1 == pytest.approx(score(pc.weights).cq1, abs=1e-5)


def test_nothing_is_scored_twice_when_the_count_is_set(monkeypatch):
    scored = []

    class Counting(Scorer):
        def __init__(self, space, members, *settings):
            super().__init__(space, members, *settings)
            self.rows = members.tobytes()

        def __call__(self, weights):
            scored.append((self.rows, weights.tobytes()))
            return super().__call__(weights)

    monkeypatch.setattr(assemble, "Scorer", Counting)
    LDABCD(n_clusters=3, random_state=0, n_jobs=1).fit(blobs()[["x", "y"]])
    assert 3 <= len(scored) == len(set(scored))
