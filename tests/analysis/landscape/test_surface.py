import numpy as np
import pytest
from scipy.spatial.distance import cdist

from ldabcd.analysis.landscape.surface import Landscape
from ldabcd.data.generators import diagonal_blobs, noisy_columns
from ldabcd.engine.core.space import VectorSpace


def by_the_book(X, members, weights, beta, metric="euclidean"):
    """CQ1 and CQ2 from the definitions, with SciPy's distances and a dense eigenvalue solver."""
    distances = cdist(X, X, "cityblock" if metric == "manhattan" else metric, w=weights)
    affinity = np.exp(-beta * distances / distances[~np.eye(len(X), dtype=bool)].mean()) - np.eye(len(X))
    degree = affinity.sum(axis=1)
    phi = affinity[members][:, ~members].sum() / min(degree[members].sum(), degree[~members].sum())
    lower = 1 - np.linalg.eigvalsh(affinity / np.sqrt(np.outer(degree, degree)))[-2]
    return 1 - phi, 1 - (phi - lower) / (np.sqrt(8 * lower) - lower)


@pytest.fixture(scope="module")
def design():
    made = noisy_columns(0)
    return made.X[:120], made.labels[:120] == 0


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_surface_moves_two_weights_and_holds_the_others(design, metric):
    X, members = design
    levels = np.array([0, 0.3, 1])
    surface = Landscape(VectorSpace.of(X, metric), members, 3).surface(
        np.array([0.9, 0.5, 0.9, 0.2]), x=2, y=0, levels=levels
    )
    for i, j in np.ndindex(3, 3):
        expected = by_the_book(X, members, [levels[i], 0.5, levels[j], 0.2], 3, metric)
        assert (surface.cq1[i, j], surface.cq2[i, j]) == pytest.approx(expected, abs=2e-3)


def test_one_at_a_time_moves_only_the_named_column(design):
    X, members = design
    scores = Landscape(VectorSpace.of(X), members, 2).one_at_a_time(
        np.full(4, 0.5), [3, 0], np.array([0.0, 1.0])
    )
    pcs = [[[0.5, 0.5, 0.5, 0], [0.5, 0.5, 0.5, 1]], [[0, 0.5, 0.5, 0.5], [1, 0.5, 0.5, 0.5]]]
    expected = [[by_the_book(X, members, pc, 2)[1] for pc in row] for row in pcs]
    assert scores.cq2 == pytest.approx(np.array(expected), abs=2e-3)


def test_boolean_lists_every_choice_once_best_first(design):
    X, members = design
    scores = Landscape(VectorSpace.of(X), members, 2).boolean(4, [0, 1, 3], "cq1")
    assert len({tuple(pc) for pc in scores.pcs}) == len(scores.pcs) == 7
    assert not scores.pcs[:, 2].any()
    expected = [by_the_book(X, members, pc, 2)[0] for pc in scores.pcs]
    assert scores.cq1 == pytest.approx(expected, abs=1e-4)
    assert expected == sorted(expected, reverse=True)


def test_a_cluster_that_needs_both_columns_peaks_on_the_diagonal():
    made = diagonal_blobs(0)
    surface = Landscape(VectorSpace.of(made.X), made.labels == 0, 3).surface(np.zeros(2), 0, 1)
    assert surface.best("cq2") == (10, 10)
    assert np.argwhere(np.isnan(surface.cq2)).tolist() == [[0, 0]]


def test_a_sample_is_announced_and_close(design):
    made = noisy_columns(1)
    members, weights = made.labels == 0, np.array([0, 1, 1, 1.0])
    sampled = Landscape(VectorSpace.of(made.X), members, 3, most_rows=160)
    assert (sampled.estimated, sampled.n_scored) == (True, 160)
    assert not Landscape(VectorSpace.of(made.X), members, 3).estimated
    assert sampled.at(weights).cq2 == pytest.approx(by_the_book(made.X, members, weights, 3)[1], abs=0.03)
