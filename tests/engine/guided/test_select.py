from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.balls import BallSearch
from ldabcd.engine.guided.candidate import Candidate, mask_of, merge_into
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.guided.select import select
from tests.engine.stages import SETTINGS, seen

CLEAR = Evidence("gap", 9.0, 1e-9, 0, 50, True, "ball", score=20.0, fullness=0.0)
RNG = np.random.default_rng(0)
# The first 200 rows are a group in columns 0 and 1; the rest are spread evenly.
X = RNG.random((600, 6))
X[:200, :2] = RNG.normal(0.3, 0.02, (200, 2))
SAMPLE = seen(X)[1]


def ball(start, end, columns, **changes):
    pc = mask_of(columns, 6).astype(float)
    return replace(Candidate(mask_of(range(start, end), 600), pc, pc, 2 * pc, CLEAR, (), True), **changes)


def search_with(balls):
    search = BallSearch(SAMPLE, Survey.of(SAMPLE, np.arange(600)), np.ones(6, bool), SETTINGS)
    search.found = balls
    return search


def test_a_near_copy_and_a_core_add_nothing_in_any_order():
    whole, other = ball(0, 200, [0, 1]), ball(300, 400, [2, 3])
    for balls in permutations([whole, other, ball(10, 205, [0, 1]), ball(0, 90, [0, 1])]):
        assert select(balls) == [whole, other]


def test_a_ball_inside_another_needs_columns_of_its_own_and_evidence_beyond_doubt():
    outer, inner = ball(0, 200, [0, 1]), ball(0, 80, [0, 1, 2, 3])
    assert set(select([outer, inner])) == {outer, inner}
    faint = replace(inner, evidence=replace(CLEAR, score=1.0))
    assert select([outer, faint]) == [outer]


def test_a_loose_union_gives_way_to_its_parts():
    parts = [ball(0, 100, [0, 1]), ball(100, 200, [0, 1])]
    union = ball(0, 200, [0, 1], gain=0.55 * parts[0].gain)
    assert select([union, *parts]) == parts


@pytest.mark.parametrize("n_groups", [0, 1])
@pytest.mark.parametrize("change", [{}, {"in_subspace": False}, {"evidence": replace(CLEAR, fullness=0.3)}])
def test_where_the_other_rows_are_no_noise_only_a_plain_subspace_ball_counts(change, n_groups):
    groups, hidden = (
        [ball(0, 200, [0, 1], in_subspace=False, key="0")] * n_groups,
        ball(300, 400, [2, 3], **change),
    )
    search = search_with([hidden])
    assert not search.settle()
    assert search.beside(groups) == groups + [hidden] * (not change)


def test_a_group_that_is_only_noise_around_balls_is_left_out():
    hidden, rest = ball(0, 200, [0, 1]), ball(200, 600, [], in_subspace=False, key="1")
    assert search_with([hidden]).beside([rest]) == [hidden]


def test_near_copies_become_the_better_one_and_a_nested_set_stays():
    known, better = [ball(0, 200, [0, 1])], ball(0, 195, [0, 1, 2])
    assert not merge_into(known, better, 0.1) and [c.score for c in known] == [better.score]
    assert merge_into(known, ball(0, 100, [0, 1]), 0.1) and len(known) == 2
