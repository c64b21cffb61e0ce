from unittest.mock import patch

import numpy as np
import pytest
from sklearn.datasets import make_moons

from ldabcd.engine.hierarchy.fitting import dividers_for, nearest_cluster_divider
from tests.engine.stages import normal_groups, seen


def fitted(space, view, labels):
    return next(dividers_for(space, view, labels[view.rows], 10))[0]


def exemplars(space, view, labels):
    with patch("ldabcd.engine.tuning.SMOOTHING_COST", np.nan):  # no mixture is within it
        return fitted(space, view, labels)


def nearest_cluster(space, view, labels):
    return nearest_cluster_divider(space, [(np.flatnonzero(labels == part), np.ones(3)) for part in range(3)])


@pytest.mark.parametrize("maker", [fitted, exemplars, nearest_cluster])
def test_rows_go_to_their_part_alone_or_together_and_with_a_blank(maker):
    X, labels = normal_groups([[0, 0, 0], [12, 12, 12], [24, 24, -12]])
    space, _, view = seen(X)
    divider = maker(space, view, labels)
    parts, within_reach = divider.divide(space.values)
    np.testing.assert_array_equal(parts, labels)
    assert within_reach.mean() > 0.99
    assert [divider.divide(row[None])[0][0] for row in space.values[:20]] == labels[:20].tolist()
    holed = np.where(np.eye(3)[np.arange(300) % 3], np.nan, space.values)
    np.testing.assert_array_equal(divider.divide(holed)[0], labels)
    assert np.isnan(holed).sum() == 300
    assert divider.divide(space.values[:1] + 50)[1][0] == (maker is nearest_cluster)


def test_a_mixtures_divider_gives_its_labels_where_groups_overlap():
    X, labels = normal_groups([[0, 0], [2, 0]])
    space, _, view = seen(X)
    divider, parts = next(dividers_for(space, view, (X[view.rows, 0] > 1).astype(int), 10))
    np.testing.assert_array_equal(divider.divide(space.values)[0][view.rows], parts)
    assert len(divider.prototypes) == 2 and np.mean(parts == labels[view.rows]) > 0.78


def test_a_few_exemplars_keep_a_bent_shape():
    X, labels = make_moons(600, noise=0.06, random_state=0)
    space, _, view = seen(X)
    divider = fitted(space, view, labels)
    np.testing.assert_array_equal(divider.divide(space.values)[0], labels)
    assert 2 < len(divider.prototypes) < 120
