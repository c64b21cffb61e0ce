import re

import numpy as np
import pytest

from ldabcd.analysis.landscape.lesson import (
    DESIGNS,
    FOUR_CLUSTERS,
    cautions,
    choice_sentences,
    contrast_sentence,
    design_example,
    make_lesson,
    surface_sentences,
)
from ldabcd.analysis.landscape.picks import Picks, count_picks
from ldabcd.data.generators import equivalent_columns, noisy_columns

NEVER_NOISY = {"cq1": Picks(4, 0, 4), "cq2": Picks(4, 0, 4)}


def numbers_in(text):
    return [float(number) for number in re.findall(r"-?\d+\.\d\d", text)]


@pytest.mark.parametrize("beta", [0.5, 3, 12])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_text_is_true_of_the_numbers(design, beta):
    lesson = make_lesson(design_example(design), beta)
    chosen, random = lesson.chosen, lesson.random
    leads = {"CQ1": chosen.quality.cq1 - random.quality.cq1, "CQ2": chosen.quality.cq2 - random.quality.cq2}
    contrast = contrast_sentence(lesson)
    assert contrast.startswith(max(leads, key=leads.get))
    assert numbers_in(contrast) == pytest.approx(sorted(leads.values(), reverse=True), abs=0.011)

    for sentence, values in zip(
        surface_sentences(lesson), (chosen.surface.cq1, chosen.surface.cq2), strict=True
    ):
        assert numbers_in(sentence) == pytest.approx([np.nanmin(values), np.nanmax(values)], abs=0.0051)

    said, shown = cautions(lesson, NEVER_NOISY), np.array([chosen.surface.cq2, random.surface.cq2])
    highest, lowest = round(np.nanmax(shown), 2), round(np.nanmin(shown), 2)
    past = [score for score in (highest, round(lesson.cloud.cq2, 2)) if score > 1]
    assert numbers_in(said["CQ2 can pass 1."]) == past[:1]
    assert numbers_in(said["CQ2 can fall far below 0."]) == ([lowest] if lowest < 0 else [])
    assert ("CQ2 can flatter a random set." in said) == (np.nanmax(random.surface.cq2) >= 0.9)


def test_cq1_drops_columns_that_cq2_keeps_and_the_conclusion_follows_the_counts():
    picks = count_picks(noisy_columns, range(3), 3)
    assert picks["cq1"].exact <= 2 and picks["cq2"].exact >= 10 and picks["cq2"].total == 12
    lesson = make_lesson(design_example(FOUR_CLUSTERS), 3)
    first, second, conclusion = choice_sentences(lesson, picks)
    assert "x1, x4: not the right ones" in first and f"{picks['cq1'].exact} of 12" in first
    assert "x1, x3, x4: the right ones" in second and f"{picks['cq2'].exact} of 12" in second
    assert "CQ2 is the better guide" in conclusion
    assert "no better" in choice_sentences(lesson, NEVER_NOISY)[-1]


def test_cq2_is_said_to_favour_noise_only_where_it_does():
    lesson, picks = make_lesson(design_example("Blobs"), 3), count_picks(equivalent_columns, range(2), 3)
    assert f"{picks['cq2'].noisy} of 8" in cautions(lesson, picks)["CQ2 can rise with a noise column."]
    assert "CQ2 can rise with a noise column." not in cautions(lesson, NEVER_NOISY)


def test_half_of_an_even_cloud_scores_like_a_cluster():
    lesson = make_lesson(design_example("No clusters"), 5)
    assert lesson.cloud == lesson.chosen.quality
    assert lesson.cloud.cq2 > 0.9


def test_the_random_set_is_as_large_and_unrelated():
    example = design_example("Blobs")
    assert example.random_members.sum() == example.members.sum() == 80
    assert 20 < (example.random_members & example.members).sum() < 44
