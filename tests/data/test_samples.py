"""The bundled tables, and the designs that most of them come from."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn import datasets
from sklearn.metrics import adjusted_rand_score

from ldabcd import LDABCD
from ldabcd.data import generators
from ldabcd.data.reading import read
from ldabcd.data.roles import suggest_roles
from ldabcd.data.samples import SAMPLES, load_sample, sample_path
from ldabcd.errors import InputError
from tests.generated_samples import GENERATORS, customers, generated_table


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_is_what_its_entry_says(name):
    sample, table = SAMPLES[name], load_sample(name)
    roles = suggest_roles(table)
    assert set(sample.ignored) <= set(table)
    set_aside = {sample.label, sample.identifier, *sample.ignored} - {None}
    assert {role.name for role in roles if role.role != "feature"} == set_aside
    assert next((role.name for role in roles if role.role == "label"), None) == sample.label
    assert next((role.name for role in roles if role.role == "identifier"), None) == sample.identifier
    assert f"`{name}.csv` | {sample.credit}" in (sample_path(name).parent / "README.md").read_text("utf-8")
    pd.testing.assert_frame_equal(read(sample_path(name)).table, table)


@pytest.mark.parametrize("name", [*GENERATORS, "customers"])
def test_a_generated_sample_matches_its_generator(name):
    pd.testing.assert_frame_equal(load_sample(name), generated_table(name))


def test_the_customers_hold_their_four_segments():
    table, segments = customers()
    assert adjusted_rand_score(segments, LDABCD(random_state=0).fit_predict(table)) > 0.95


def test_published_samples_are_complete():
    np.testing.assert_allclose(load_sample("iris").iloc[:, :-1], datasets.load_iris().data)
    np.testing.assert_allclose(load_sample("wine").iloc[:, :-1], datasets.load_wine().data)
    penguins = load_sample("penguins")
    assert (len(penguins), penguins["body_mass_g"].isna().sum()) == (344, 2)
    assert load_sample("breast_cancer")["class"].value_counts().tolist() == [444, 239]
    assert load_sample("ecoli")["class"].value_counts().tolist() == [143, 77, 52, 35, 20, 5, 2, 2]


def test_an_unknown_sample_lists_the_known_ones():
    with pytest.raises(InputError, match="penguins, iris"):
        load_sample("../pyproject")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", sorted(set(GENERATORS) - {"nothing_to_find"}))
def test_clusters_are_tight_in_their_columns_and_only_there(name, seed):
    make = getattr(generators, name)
    design = make(seed)
    for k, columns in enumerate(design.features):
        assert tuple(np.flatnonzero(design.X[design.labels == k].std(axis=0) < 0.08)) == columns
    assert design.X.min() >= 0 and design.X.max() <= 1
    assert np.array_equal(make(seed).X, design.X) and not np.array_equal(make(seed + 1).X, design.X)


@pytest.mark.parametrize("overlapping", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_either_equivalent_column_isolates_its_cluster(seed, overlapping):
    design = generators.equivalent_columns(seed, overlapping)
    assert (design.members(0) & design.members(2)).any() == overlapping
    for k, columns in enumerate(design.features):
        for values in design.X.T[list(columns)]:
            near = np.abs(values - values[design.members(k)].mean()) < 0.05
            assert np.array_equal(near, design.members(k)) and near.sum() == 75


def cq2(X, members, weights, beta):
    distances = pdist(X * np.sqrt(weights))
    graph = squareform(np.exp(-beta * distances / distances.mean()))
    degree = graph.sum(axis=1)
    phi = graph[members][:, ~members].sum() / min(degree[members].sum(), degree[~members].sum())
    lower = 1 - np.linalg.eigvalsh(graph / np.sqrt(np.outer(degree, degree)))[-2]
    return 1 - (phi - lower) / (np.sqrt(8 * lower) - lower)


@pytest.mark.parametrize("beta", [2, 5])
@pytest.mark.parametrize(("make", "best"), [(generators.diagonal_blobs, 0.5), (generators.stripes, 0)])
def test_the_lesson_designs_have_the_papers_best_pcs(make, best, beta):
    design, shares = make(0), np.linspace(0, 1, 11)
    scores = [cq2(design.X, design.labels == 0, [share, 1 - share], beta) for share in shares]
    assert shares[np.argmax(scores)] == pytest.approx(best, abs=0.11)


def test_hidden_groups_follows_its_arguments():
    design = generators.hidden_groups(1, n_rows=200, n_columns=7, n_groups=3, noise_share=0.25)
    assert (design.X.shape, len(design.features), (design.labels == -1).sum()) == ((200, 7), 3, 50)
    with pytest.raises(InputError, match="cannot make 9 groups"):
        generators.hidden_groups(1, n_rows=10, n_groups=9)
