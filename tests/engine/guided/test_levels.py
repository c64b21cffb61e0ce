from dataclasses import replace

import numpy as np
import pytest

from ldabcd.engine.guided.divide import begin, judge, propose
from ldabcd.engine.guided.search import Levels
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.model.choosing import with_count
from tests.engine.stages import SETTINGS, normal_groups, seen

# Two near groups, and a far one.
X, LABELS = normal_groups([[0, 0], [7, 0], [3, 25]])


def divided(**changes):
    space, sample, _ = seen(X)
    attempt = begin(sample, np.arange(len(X)), sample.salience, 0.0, SETTINGS)
    levels = Levels(space, Group(), replace(SETTINGS, **changes))
    levels.divide("", judge(space, sample, attempt, propose(attempt, (3,))).tree)
    return levels


def counted(levels, count):
    return with_count(levels.root, count, levels.halves)


def test_each_level_holds_every_row_once_and_divides_one_group_of_the_last():
    levels, last = divided(), [""]
    for count in range(2, 9):
        keys = counted(levels, count)
        assert len(keys) == count and len(set(last) - set(keys)) == 1
        np.testing.assert_array_equal(np.sort(np.concatenate([*map(levels.rows, keys)])), np.arange(300))
        last = keys


def test_supported_divisions_come_before_cuts_and_cuts_leave_them_alone():
    levels = divided()
    supported = levels.supported()
    assert len(supported) == 3 and len(counted(levels, 7)) == 7
    assert counted(levels, 3) == levels.supported() == supported


def test_a_level_does_not_depend_on_those_asked_for_before():
    fresh, used = divided(), divided()
    counted(used, 9)
    assert [fresh.rows(k).tolist() for k in counted(fresh, 5)] == [
        used.rows(k).tolist() for k in counted(used, 5)
    ]


def test_groups_that_fall_short_of_tau_cq_give_way_to_their_parent():
    levels = divided(quality="cq1")
    parent, *children = (levels.cq(levels.candidate(key)) for key in ("0", "00", "01"))
    assert parent > max(children)
    assert levels.reaching_tau_cq() == ["00", "01", "1"]
    assert divided(quality="cq1", tau_cq=(parent + max(children)) / 2).reaching_tau_cq() == ["0", "1"]


@pytest.mark.parametrize("pc_space", ["real", "boolean"])
def test_a_groups_pc_is_its_own(pc_space):
    levels = divided(pc_space=pc_space)
    far, near = (levels.discovery(levels.candidate(key)).weights for key in ("1", "00"))
    assert far[1] == 1 and near[0] > 0
    assert (set(near) <= {0, 1}) == (pc_space == "boolean")
