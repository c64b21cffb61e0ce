"""What is said of the numbers of groups, and of a segment's votes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ldabcd import LDABCD
from ldabcd.analysis.counts import best_counts, counts_sentence, joined_sentence
from ldabcd.analysis.levels import evidence_text, standing_text, votes_text
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.model.counts import Count, compared
from ldabcd.plots.counts import counts_chart
from tests.planted import blobs, planted_run

RUN = planted_run(blobs(), np.arange(120) < 40, np.arange(120) >= 40, features=["x", "y"])


@pytest.mark.parametrize(
    ("first", "why"),
    [
        (Count(2, 0.2, 0.1, 0.3, True), "it is the division that the evidence supports. Next best: 5 and 4."),
        (Count(3, 0.2, 0.1, 0.3, True), "it follows the borders that the search found."),
        (Count(3, 0.9, 0.6, 0.3, False), "it is the steadiest and best separated."),
        (Count(3, 0.9, 0.4, 0.3, False), "it is the steadiest. "),
        (Count(3, 0.7, 0.45, 0.3, False), "it best balances steadiness, separation and even sizes."),
        (Count(3, math.nan, 0.4, 0.3, False), "it best balances separation and even sizes."),
        (
            Count(3, math.nan, 0.4, 0.3, False, 0.45),
            "it best balances steadiness, separation and even sizes,",
        ),
        (Count(3, 0.9, -0.1, 0.3, False), "no number stands out."),
    ],
)
def test_the_reason_given_is_true_of_the_figures(first, why):
    others = [Count(5, 0.8, 0.3, 0.4, False), Count(4, 0.1, 0.5, 0.1, False)]
    assert f"{first.n_groups} is suggested: {why}" in counts_sentence(RUN, [first, *others])


def keyed(*keys, tau_cq=0.75):
    """RUN's two clusters at these nodes of a tree whose supported groups are 00, 01 and 1."""
    root = Group(halves=(Group(halves=(Group(), Group()), supported=True), Group()), supported=True)
    clusters = tuple(replace(c, key=key) for c, key in zip(RUN.result.clusters, keys, strict=True))
    result = replace(RUN.result, clusters=clusters, hierarchy=root)
    return replace(RUN, result=result, parameters=RUN.parameters | {"tau_cq": tau_cq}, names=["A", "B"])


def test_as_many_groups_are_not_called_the_same_division():
    said = counts_sentence(keyed("0", None), [Count(2, 1, 0.5, 0.3, True)])
    assert "supports" not in said and "The plain 2 takes all its groups from the hierarchy" in said


def test_overlapping_balls_are_not_called_the_division_that_is_suggested():
    rows = np.arange(120)
    run = planted_run(blobs(), rows < 80, rows >= 40, features=["x", "y"])
    said = counts_sentence(run, [Count(2, 1, 0.5, 0.3, True)])
    assert "supports" not in said and "borders" not in said
    assert "The plain 2 puts every row in exactly one group, while 2 ✓ has 40 rows in more than one." in said


def test_the_two_buttons_with_one_number_are_explained_whichever_count_is_suggested():
    rows = np.arange(120)
    run = planted_run(blobs(), rows < 40, rows >= 80, features=["x", "y"])
    assert "2 ✓ has 40 rows in none." in counts_sentence(run, [Count(3, 1, 0.5, 0.3, True)])


def test_steadiness_is_absent_unless_every_group_has_votes_but_the_known_ones_still_rank():
    values = np.repeat([[0.0], [5], [9]], 10, axis=0)
    groups = zip(np.split(np.arange(30), 3), [0.5, math.nan, math.nan], strict=True)
    (count,) = compared(values, [list(groups)], 1)
    assert math.isnan(count.steadiness) and count.merit == pytest.approx(0.5 * count.separation)


def test_groups_that_a_minimum_quality_joined_are_named():
    said = joined_sentence(keyed("0", "1"))
    assert said.startswith("A joins 2 groups") and said.endswith("quality of 0.75.") and "B " not in said
    assert joined_sentence(keyed("00", "1")) == joined_sentence(keyed("0", "1", tau_cq=0)) == ""


def test_the_best_of_unsteady_counts_is_not_praised():
    assert "fewer than half" in counts_sentence(RUN, [Count(2, 0.2, 0.1, 0.4, False)])


def test_only_counts_with_some_merit_are_marked():
    counts = [
        Count(3, 1, 0.5, 0.3, True),
        Count(4, 0.5, 0.2, 0.1, False),
        Count(2, math.nan, -0.1, 0.4, False),
    ]
    assert best_counts(counts) == [3, 4]
    chart = counts_chart(counts)
    assert chart.index(">2<") < chart.index("★3") < chart.index("☆4") and "nan" not in chart


@pytest.mark.parametrize(
    ("votes", "said", "is_steady"),
    [
        (11 / 12, "found by 11 of 12 agents", True),
        (0.25, "found by 3 of 12 agents", False),
        (math.nan, "", False),
    ],
)
def test_only_a_segment_that_does_not_recur_may_be_chance(votes, said, is_steady):
    segment = replace(RUN.result.clusters[0], evidence=Evidence(), votes=votes)
    assert votes_text(RUN, segment) == said
    assert ("chance" not in standing_text(segment)) == ("recurs" in evidence_text(segment)) == is_steady


def test_columns_of_noise_do_not_make_separate_groups_look_close():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 12))
    X[:150, :2] += 8
    X[:, 1] += X[:, 0]
    counts = LDABCD(random_state=0).fit(X).compare_counts()
    assert counts["separation"].max() > 0.5


def test_splitting_off_a_few_odd_rows_has_less_merit_than_an_even_division():
    assert Count(2, 0.9, 0.6, 0.02, False).merit < Count(4, 0.8, 0.3, 0.2, False).merit


def test_the_smallest_share_is_of_all_rows_though_repeats_are_searched_once():
    X = np.random.default_rng(0).normal(size=(200, 3)) + 12 * (np.arange(200) < 100)[:, None]
    model = LDABCD(random_state=0).fit(np.concatenate([X, X[:100], X[:100]]))
    assert model.compare_counts().smallest[2] == 0.25
