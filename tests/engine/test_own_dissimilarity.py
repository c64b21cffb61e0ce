"""A user's own function or stack of matrices, with all three searches."""

import pickle

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein
from scipy.spatial.distance import cdist, pdist

from ldabcd import LDABCD, InputError, embed
from ldabcd.engine.core.object_spaces import ObjectSpace, StackSpace
from tests.engine.references import best_match

every_search = pytest.mark.parametrize("search", ["uniform", "explore-exploit", "guided"])

LABELS = np.repeat(np.arange(3), 24)
# The first part of an object tells the groups apart; the second is noise.
PAIRS = np.column_stack([10 * LABELS, 0 * LABELS]) + np.random.default_rng(0).random((72, 2)) * [1, 20]
NEW = np.array([[0.5, 10], [10.5, 10], [20.5, 10], [900, 10]])


def between_pairs(a, b, weights):
    return weights[0] * abs(a["signal"] - b["signal"]) + weights[1] * abs(a["noise"] - b["noise"])


def objects(pairs):
    return [{"signal": signal, "noise": noise} for signal, noise in pairs.tolist()]


def stack(pairs):
    return np.abs(pairs.T[:, :, None] - PAIRS.T[:, None, :])


FORMS = {
    "function": ({"metric": between_pairs, "n_weights": 2}, objects),
    "list": ({"metric": [lambda a, b: abs(a[0] - b[0]), lambda a, b: abs(a[1] - b[1])]}, np.ndarray.tolist),
    "stack": ({"metric": "precomputed"}, stack),
}


def model(search="uniform", **given):
    return LDABCD(search=search, pc_space="boolean", random_state=0, n_jobs=1, **given)


def edit_distance(a, b, weights):
    gap, substitution = (1 + round(20 * weight) for weight in weights)
    return Levenshtein.distance(a, b, weights=(gap, gap, substitution))


def strings(seed):
    """25 mistyped copies of one word, 25 abridged copies of another, and 25 of gibberish."""
    rng, letters = np.random.default_rng(seed), list("abcdefghijklmnopqrstuvwxyz")
    short, long = (
        np.array(list("internationally")),
        np.array(list("pneumonoultramicroscopicsilicovolcanoconiosis")),
    )
    mistyped = [np.where(rng.random(15) < 0.5, rng.choice(letters, 15), short) for _ in range(25)]
    abridged = [long[rng.random(45) < rng.uniform(0.55, 1)] for _ in range(25)]
    gibberish = [rng.choice(letters, rng.integers(25, 46)) for _ in range(25)]
    return ["".join(word) for word in mistyped + abridged + gibberish]


@every_search
@pytest.mark.parametrize("form", FORMS)
def test_clusters_and_their_weight_are_found_and_new_objects_placed(search, form):
    parameters, convert = FORMS[form]
    # CQ2 would rank the middle group higher with the noise, which blurs the better cuts beside it.
    fitted = model(search, quality="cq1", **parameters).fit(convert(PAIRS))
    placed = fitted.predict_memberships(convert(NEW))
    for label in range(3):
        f1, cluster = best_match(fitted.clusters_, label == LABELS)
        assert f1 == 1
        assert cluster.weights.tolist() == [1, 0]
        assert np.flatnonzero(placed[:, fitted.clusters_.index(cluster)]).tolist() == [label]
    assert fitted.predict(convert(NEW))[-1] == -1
    assert np.array_equal(fitted.predict(convert(PAIRS)), fitted.labels_)


@every_search
def test_two_families_of_strings_emerge_under_different_pcs(search):
    clusters = model(search, metric=edit_distance, n_weights=2).fit(strings(0)).clusters_
    (f1, mistyped), (other_f1, abridged) = (best_match(clusters, np.arange(75) // 25 == k) for k in (0, 1))
    assert min(f1, other_f1) >= 0.9
    assert mistyped.weights[0] == abridged.weights[1] == 1
    assert mistyped.weights.tolist() != abridged.weights.tolist()


def test_a_stack_is_a_weighted_sum_in_which_units_do_not_matter():
    matrices, weights = stack(PAIRS), np.array([0.3, 0.9])
    expected = sum(weight * matrix / matrix.mean() for weight, matrix in zip(weights, matrices, strict=True))
    space = StackSpace.of(matrices * np.array([1e-9, 1e9])[:, None, None]).take(np.array([5, 70, 30]))
    np.testing.assert_allclose(space.dissimilarities(weights), expected[[5, 70, 30]][:, [5, 70, 30]], 1e-5)


def test_no_pair_is_measured_again_under_a_known_pc_by_any_part_of_the_space():
    calls = []
    space = ObjectSpace(range(5), lambda a, b, weights: calls.append(1) or weights[0] * abs(a - b), 1)
    space.dissimilarities(np.ones(1)).fill(9)
    calls.clear()
    part, unit = space.take(np.array([3, 0])), space.metric.unit
    assert unit * space.dissimilarities(np.ones(1))[0] == pytest.approx([0, 1, 2, 3, 4])
    assert unit * part.dissimilarities(np.ones(1), space.between(1, 3))[0] == pytest.approx([2, 1])
    assert not calls


@pytest.mark.parametrize("count", [50, 1500, 2100])
def test_samples_of_many_objects_are_measured_rightly(count):
    space = ObjectSpace(range(count), lambda a, b: abs(a - b))
    sample = space.take(np.array([40, 7, 9]))
    for left, right in (
        (space, sample),
        (space.between(0, count), space.take(np.arange(count)).take([40, 7, 9])),
    ):
        found = space.metric.unit * left.dissimilarities(np.ones(1), right)
        np.testing.assert_allclose(found, np.abs(np.arange(count)[:, None] - [40, 7, 9]), 1e-5)


def test_a_plain_function_is_called_about_once_a_pair_however_many_pcs_are_tried():
    calls, words = [], strings(0) + strings(1) + strings(2) + strings(3)
    metric = [lambda a, b: calls.append(1) or Levenshtein.distance(a, b), lambda a, b: abs(len(a) - len(b))]
    fitted = LDABCD(metric=metric, search="uniform", max_pcs=3, n_jobs=2, random_state=0).fit(words)
    assert best_match(fitted.clusters_, np.arange(300) % 75 < 25)[0] >= 0.9
    assert len(calls) < 1.2 * 300 * 299 / 2


def cosine(a, b):
    return 1 - a @ b / (np.linalg.norm(a) * np.linalg.norm(b))


def test_rounding_below_zero_is_no_fault():
    rays = np.repeat(np.random.default_rng(0).normal(5 * np.eye(3)[LABELS[::2]], 0.2), 2, axis=0)
    matrix = np.array([[cosine(a, b) for b in rays] for a in rays])
    assert matrix.min() < 0
    for metric, X in ((cosine, rays), ("precomputed", matrix)):
        fitted = model(metric=metric, max_pcs=2).fit(X)
        assert best_match(fitted.clusters_, LABELS == 0)[0] == 1
        assert np.array_equal(fitted.predict(X), fitted.labels_)


@pytest.mark.parametrize("search", ["uniform", "guided"])
def test_the_scale_of_a_function_does_not_matter(search):
    def labels(scale):
        fitted = model(search, metric=lambda a, b, weights: scale * abs(a - b), n_weights=1, max_pcs=2)
        return fitted.fit_predict(PAIRS[:, 0].tolist()).tolist()

    assert labels(1e-60) == labels(1e18) == labels(1e28) == labels(1)
    assert len(set(labels(1))) > 1


def test_a_fitted_model_can_be_pickled():
    fitted = model(metric=between_pairs, n_weights=2, max_pcs=2).fit(objects(PAIRS))
    again = pickle.loads(pickle.dumps(fitted))
    assert np.array_equal(again.predict(objects(PAIRS)), fitted.labels_)


@every_search
@pytest.mark.parametrize(
    ("value", "message"),
    [(-1, "negative"), (np.nan, "not finite"), (np.inf, "not finite"), (99, "not symmetric")],
)
def test_one_bad_value_is_refused(search, value, message):
    matrices = stack(PAIRS)
    matrices[1, 40, 7] = value
    with pytest.raises(InputError, match=f"Matrix 1 .*{message}"):
        model(search, metric="precomputed").fit(matrices)
    with pytest.raises(InputError, match=message):
        model(search, metric=lambda a, b, weights: matrices[1, a, b], n_weights=1).fit(range(72))


@pytest.mark.parametrize(
    ("parameters", "X", "message"),
    [
        ({"metric": "precomputed"}, np.zeros((2, 5, 6)), r"shape \(matrices, n, n\); got \(2, 5, 6\)"),
        ({"metric": "precomputed"}, np.zeros(5), "must have shape"),
        ({"metric": "precomputed"}, [np.zeros((4, 4)), np.zeros((5, 5))], "of one shape"),
        ({"metric": "precomputed"}, np.zeros((2, 5, 5)), "Every precomputed dissimilarity is 0"),
        ({"metric": "precomputed"}, np.exp(-stack(PAIRS)), "similarities"),
        ({"metric": edit_distance}, list("abcd"), "set n_weights"),
        ({"metric": edit_distance, "n_weights": 2}, "abcd", "list of objects"),
        ({"metric": lambda a, b, weights: weights, "n_weights": 2}, list("abcd"), "one number"),
        ({"metric": lambda a, b, weights: 1e200, "n_weights": 2}, list("abcd"), "too large"),
        ({"metric": lambda a, b: [1, 2] if a + b == "cd" else 1}, list("abcd"), r"\[1, 2\] for 'c' and 'd'"),
        ({"metric": lambda a, b: None}, list("abcd"), "one number; got None"),
        ({"metric": cosine, "n_weights": 2}, list("abcd"), "leave n_weights unset"),
        ({"metric": [cosine, edit_distance]}, list("abcd"), "one for each weight"),
        ({"metric": []}, list("abcd"), "one for each weight"),
    ],
)
def test_malformed_input_is_refused(parameters, X, message):
    with pytest.raises(InputError, match=message):
        model(**parameters).fit(X)


def test_new_objects_are_checked_too():
    fitted = model(metric="precomputed", max_pcs=3).fit(stack(PAIRS))
    with pytest.raises(InputError, match=r"shape \(2, new, 72\); got \(2, 4, 71\)"):
        fitted.predict(stack(NEW)[:, :, 1:])
    with pytest.raises(InputError, match="negative"):
        fitted.predict(-stack(NEW))
    with pytest.raises(InputError, match="Pass the fitted stack"):
        embed(fitted, stack(NEW))
    with pytest.raises(InputError, match="weights must be 2 numbers"):
        embed(fitted, stack(PAIRS), [0, 0])


def test_embedding_recovers_the_distances_of_points_in_a_plane():
    def euclidean(a, b, weights):
        return np.sqrt(weights @ (a - b) ** 2)

    by_function = model(metric=euclidean, n_weights=2, max_pcs=3).fit(PAIRS)
    np.testing.assert_allclose(
        pdist(embed(by_function, PAIRS, [1, 0.25])), pdist(PAIRS * [1, 0.5]), atol=1e-3
    )
    matrix = cdist(PAIRS, PAIRS)
    by_matrix = model(metric="precomputed", max_pcs=1, tau_cq=0).fit(matrix)
    np.testing.assert_allclose(pdist(embed(by_matrix, matrix)), pdist(PAIRS) / matrix.mean(), atol=1e-3)
    on_a_line = embed(model(max_pcs=3).fit(PAIRS), PAIRS, [1, 0])
    np.testing.assert_allclose(pdist(on_a_line), pdist(PAIRS[:, :1]) / PAIRS[:, 0].std(), atol=1e-3)
