import numpy as np

from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Division
from ldabcd.engine.guided.settle import redrawn, relabelled
from tests.engine.stages import normal_groups, seen, sides

TABLE, LABELS = normal_groups([[0, 0, 0, 0], [12, 0, 0, 0]], 200)
VIEW = seen(TABLE)[2]
X, TRUE = TABLE[VIEW.rows], LABELS[VIEW.rows]
OLD = Evidence("overlap", strong=True, score=1)


def border_after(before, after):
    return relabelled(Division(before * 1, {(0, 1): OLD}), after * 1, VIEW, 0.15).borders[0, 1]


def test_a_group_that_moves_is_tested_anew_and_one_that_hardly_does_keeps_its_evidence():
    assert border_after(TRUE, X[:, 0] > 2) is OLD
    assert border_after(X[:, 0] > 12, TRUE).kind == "gap"
    assert not border_after(TRUE, X[:, 1] > 0).strong


def test_part_of_a_group_is_not_credited_with_the_valley_around_the_whole():
    part = (TRUE == 1) & (X[:, 1] > 0.5)
    evidence = BorderTest(VIEW, 0.15)(*sides(part), shared=1)
    assert evidence.is_plain_valley
    np.testing.assert_array_equal(redrawn(Division(part * 1, {(0, 1): evidence}), VIEW, 0.15).labels, TRUE)
