import numpy as np
import pytest
from sklearn.datasets import make_moons

from ldabcd.engine.hierarchy.fitting import exemplar_divider, mixture_divider, nearest_cluster_divider
from ldabcd.engine.points.mixture import fit_mixture
from tests.engine.stages import normal_groups, seen

MAKERS = {
    "mixture": lambda space, view, labels: mixture_divider(
        space, view, fit_mixture(view.points, labels, view.floor)
    ),
    "exemplars": exemplar_divider,
    "nearest cluster": lambda space, view, labels: nearest_cluster_divider(
        space, [(np.flatnonzero(labels == part), np.ones(3)) for part in range(3)]
    ),
}


@pytest.mark.parametrize("kind", MAKERS)
def test_rows_go_to_their_part_alone_or_together_and_with_a_blank(kind):
    X, labels = normal_groups([[0, 0, 0], [12, 12, 12], [24, 24, -12]])
    space, _, view = seen(X)
    divider = MAKERS[kind](space, view, labels)
    parts, within_reach = divider.divide(space.values)
    np.testing.assert_array_equal(parts, labels)
    assert within_reach.mean() > 0.99
    assert [divider.divide(row[None])[0][0] for row in space.values[:20]] == labels[:20].tolist()
    holed = np.where(np.eye(3)[np.arange(300) % 3], np.nan, space.values)
    np.testing.assert_array_equal(divider.divide(holed)[0], labels)
    assert np.isnan(holed).sum() == 300
    assert divider.divide(space.values[:1] + 50)[1][0] == (kind == "nearest cluster")


def test_a_mixtures_divider_gives_its_labels_where_groups_overlap():
    X, labels = normal_groups([[0, 0], [2, 0]])
    space, _, view = seen(X)
    mixture = fit_mixture(view.points, labels, view.floor)
    np.testing.assert_array_equal(
        mixture_divider(space, view, mixture).divide(space.values)[0], mixture.labels
    )


def test_a_few_exemplars_keep_a_bent_shape():
    X, labels = make_moons(600, noise=0.06, random_state=0)
    space, _, view = seen(X)
    divider = exemplar_divider(space, view, labels)
    np.testing.assert_array_equal(divider.divide(space.values)[0], labels)
    assert len(divider.prototypes) < 120
