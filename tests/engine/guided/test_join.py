import numpy as np
import pytest
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.join import Partition, borders_of, join
from ldabcd.engine.points.mixture import k_means
from tests.engine.stages import normal_groups, seen

TABLES = {
    "one cloud": normal_groups([[0, 0]], 400),
    "islands": normal_groups([[0, 0], [12, 0], [0, 12], [40, 40]]),
    "moons": make_moons(400, noise=0.04, random_state=0),
}


@pytest.mark.parametrize("name", TABLES)
def test_pieces_join_into_the_groups_and_each_has_a_border_that_stands(name):
    X, labels = TABLES[name]
    view = seen(X)[2]
    pieces = 2 * k_means(view.points, 16)[0]
    before = pieces.copy()
    partition = join(view, pieces, BorderTest(view, 0.0))
    assert adjusted_rand_score(partition.labels, labels) == 1 and partition.count == labels.max() + 1
    assert all(evidence.strong == (name != "one cloud") for evidence in partition.evidence_by_part())
    np.testing.assert_array_equal(pieces, before)


def test_a_group_has_the_evidence_of_its_weakest_outer_border():
    faint, clear = Evidence("overlap", 4, 1e-2, strong=True), Evidence("gap", 9, 1e-9, strong=True)
    partition = Partition(np.arange(3), {(0, 1): faint, (1, 2): clear})
    assert partition.evidence_by_part() == [faint, faint, clear]
    assert partition.evidence_for(frozenset([0, 1])) == clear
    assert partition.evidence_for(frozenset([0, 1, 2])) == Evidence()


def test_given_parts_are_tested_as_they_stand():
    X, labels = normal_groups([[0, 0], [15, 0]], 200)
    parts = np.where(labels == 0, X[:, 1] > 0, 2)
    view = seen(X)[2]
    partition = borders_of(view, parts.copy(), BorderTest(view, 0.0))
    np.testing.assert_array_equal(partition.labels, parts)
    assert [evidence.kind for evidence in partition.evidence_by_part()] == ["cut", "cut", "gap"]
