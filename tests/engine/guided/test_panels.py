from itertools import combinations

import numpy as np
import pytest

from ldabcd import LDABCD
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Division
from ldabcd.engine.guided.panels import Agreement, agreed, ask_panels
from ldabcd.engine.tuning import NATS
from tests.engine.stages import normal_groups, seen

THIRDS = np.repeat([0, 1, 2], 100)
UNDIVIDED = Division(THIRDS * 0, {})


def division(labels, z=6.0):
    border = Evidence("overlap", z, strong=True, score=z**2 / 2 - NATS["saddle"])
    return Division(labels, dict.fromkeys(combinations(range(labels.max() + 1), 2), border))


def test_the_division_that_most_panels_found_stands_however_its_groups_are_numbered():
    odd, usual = division(THIRDS // 2, z=30), [division(THIRDS), division(2 - THIRDS)]
    assert agreed([odd, UNDIVIDED, *usual]) is usual[0]


def test_a_small_group_counts_for_more_than_a_few_rows_on_a_large_ones_border():
    def halves(border, with_small):
        return division(np.where(with_small & (np.arange(1000) < 8), 2, np.arange(1000) > border))

    assert agreed([halves(500, False), halves(490, True), halves(510, True)]).n_groups == 3


@pytest.mark.parametrize(
    ("z", "finders", "stands"),
    [(1.0, 12, True), (1.5, 6, False), (0.8, 12, False), (50, 2, False), (5, 3, True)],
)
def test_a_shallow_border_needs_nearly_all_panels_and_a_plain_one_needs_several(z, finders, stands):
    divisions = [division(THIRDS, z)] * finders + [UNDIVIDED] * (12 - finders)
    assert (agreed(divisions) is not None) == stands


@pytest.mark.parametrize(
    ("winner", "others", "is_clear"), [(6, [6, 6, 0], True), (6, [6, 1.5, 0], False), (1.5, [6, 6, 6], False)]
)
def test_groups_are_clear_if_the_winner_and_most_panels_have_more_than_close_calls(winner, others, is_clear):
    panels = [division(THIRDS, z) if z else UNDIVIDED for z in (winner, *others)]
    assert Agreement(panels[0], panels).is_clear == is_clear


def test_votes_are_the_share_of_panels_that_reported_a_group():
    panels = [division(THIRDS), division(2 - THIRDS), division(THIRDS // 2), UNDIVIDED]
    three, two = Agreement(panels[0], panels), Agreement(panels[2], panels)
    assert [three.votes([group], 0.15) for group in range(3)] == [0.5, 0.5, 0.75]
    assert three.votes([0, 1], 0.15) == 0.75  # a node above the groups is found in its parts too
    assert two.votes([0], 0.15) == 0.25  # a reported group is not


def test_a_panel_that_found_no_groups_has_not_found_one_that_holds_most_rows():
    most = division((np.arange(300) < 20) * 1)
    assert Agreement(most, [most, UNDIVIDED]).votes([0], 0.15) == 0.5


def asked(answers):
    """The number of panels in each round, when 12 of them would give these answers."""
    view = seen(normal_groups([[0, 0]], 300)[0])[2]
    stage, rounds = ask_panels(view, [THIRDS[None]] * 12, 0.15, np.random.default_rng(0)), []
    with pytest.raises(StopIteration):
        tasks = next(stage)
        while True:
            rounds.append(len(tasks))
            tasks = stage.send(answers[sum(rounds) - len(tasks) : sum(rounds)])
    return rounds


def test_the_other_panels_are_asked_only_if_the_first_ones_disagree():
    assert asked([division(THIRDS), division(2 - THIRDS)] * 6) == asked([UNDIVIDED] * 12) == [4]
    assert asked([division(THIRDS), division(THIRDS // 2)] * 6) == [4, 8]


def test_overlapping_groups_are_found_on_every_seed():
    table = normal_groups(1.1 * np.kron(np.eye(3), np.ones(4)), 200)[0]
    assert [len(LDABCD(random_state=seed).fit(table).clusters_) for seed in range(5)] == [3] * 5
