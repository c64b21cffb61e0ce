"""The random walk, against a plain one and against the Markov chain that it samples."""

import copy

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.stats import chisquare

from ldabcd.engine.core.walk import Walker
from tests.engine import references


@pytest.fixture(params=["dense", "sparse"])
def walker_on(request):
    """Builds a walker and gives the matrix that it walks: a sparse one has lost its weaker edges."""

    def build(affinity, tau_energy=0.2, rng=None):
        affinity = affinity.astype(np.float32)
        if request.param == "sparse":
            affinity = affinity * (affinity >= np.quantile(affinity[affinity > 0], 0.25))
        given = csr_array(affinity) if request.param == "sparse" else affinity
        return Walker(given, np.ones(2), tau_energy, rng or np.random.default_rng(0)), affinity.astype(float)

    return build


@pytest.mark.parametrize(("seed", "size", "restart"), [(0, None, 0), (1, None, 0.3), (2, 9, 0), (3, 15, 0.5)])
def test_walk_matches_the_reference_step_by_step(walker_on, seed, size, restart):
    rng = np.random.default_rng(seed)
    walker, affinity = walker_on(references.blob_affinity(seed, [20, 20, 10], 6), 0.5, rng)
    allowed = np.arange(50) % 7 > 0
    twin = copy.deepcopy(rng)
    walk = walker.walk(allowed, size, restart)
    twin.random()  # the start's draw
    rows, energy, conductance = references.walk(
        affinity, allowed, walk.rows[0], twin.random((999, 2)), size or 42, walk.energy[0], 0.5 / 50, restart
    )
    assert walk.rows.tolist() == rows
    assert len(rows) > 9
    np.testing.assert_allclose(walk.conductance, conductance, atol=1e-5)
    np.testing.assert_allclose(walk.energy, energy, atol=1e-5)


def test_energy_rises_while_conductance_falls_and_runs_out_on_known_rows():
    affinity = np.kron(np.eye(2), 1 - np.eye(10)).astype(np.float32)
    walk = Walker(affinity, np.ones(1), 0.2, np.random.default_rng(0)).walk(np.ones(20, bool))
    assert len(walk.visited()) == 10
    assert walk.conductance[[0, -1]] == pytest.approx([1, 0])
    assert walk.energy.max() > walk.energy[0]
    np.testing.assert_allclose(np.diff(walk.energy)[-20:], -0.2 / 20)
    assert walk.energy[-1] <= 0 < walk.energy[:-1].min()


def test_dearer_steps_make_shorter_walks():
    affinity, allowed = references.blob_affinity(0, [40, 40], 20), np.ones(80, bool)
    walks = [Walker(affinity, np.ones(2), tau, np.random.default_rng(0)).walk(allowed) for tau in (0.1, 2)]
    assert len(walks[0].rows) > 3 * len(walks[1].rows)


@pytest.mark.parametrize("masked", [[], [1, 4]])
def test_steps_follow_the_transition_matrix(walker_on, masked):
    walker, affinity = walker_on(references.blob_affinity(0, [8], 1.5))
    allowed = ~np.isin(np.arange(8), masked)
    counts = np.zeros((8, 8))
    for _ in range(1500):
        rows = walker.walk(allowed).rows
        np.add.at(counts, (rows[:-1], rows[1:]), 1)
    transition = affinity * allowed / (affinity * allowed).sum(axis=1, keepdims=True)
    expected = counts.sum(axis=1, keepdims=True) * transition
    assert not counts[masked].any()
    assert not counts[expected == 0].any()
    assert chisquare(counts[expected > 0], expected[expected > 0], ddof=allowed.sum() - 1).pvalue > 1e-3


@pytest.mark.parametrize("masked", [[], [0, 5]])
def test_starts_follow_the_stationary_distribution(walker_on, masked):
    walker, affinity = walker_on(references.blob_affinity(0, [6, 3], 2))
    values, vectors = np.linalg.eig((affinity / affinity.sum(axis=1, keepdims=True)).T)
    allowed = ~np.isin(np.arange(9), masked)
    stationary = np.abs(vectors[:, values.real.argmax()].real)[allowed]
    counts = np.bincount([walker.start(allowed) for _ in range(4000)], minlength=9)
    assert not counts[masked].any()
    assert chisquare(counts[allowed], 4000 * stationary / stationary.sum()).pvalue > 1e-3
    assert chisquare(counts[allowed]).pvalue < 1e-6


def test_walk_stops_at_z_distinct_rows(walker_on):
    walker, _ = walker_on(references.blob_affinity(0, [60], 3))
    walk = walker.walk(np.ones(60, bool), 25)
    assert len(walk.visited()) == 25 < len(walk.rows)
    assert walk.visited()[-1] == walk.rows[-1]


def test_walk_from_an_isolated_vertex_stays_there():
    affinity = csr_array(np.pad(1 - np.eye(3, dtype=np.float32), (0, 2)))
    walk = Walker(affinity, np.ones(1), 0.2, np.random.default_rng(0)).walk(np.arange(5) >= 3)
    assert walk.rows.tolist() in ([3], [4])
