import re

import numpy as np
import pytest

from ldabcd.analysis.landscape.lesson import (
    DESIGNS,
    cautions,
    contrast_sentence,
    design_example,
    make_lesson,
    surface_sentences,
)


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

    said, shown = cautions(lesson), np.array([chosen.surface.cq2, random.surface.cq2])
    highest, lowest = round(np.nanmax(shown), 2), round(np.nanmin(shown), 2)
    assert numbers_in(said["CQ2 can pass 1."]) == ([highest] if highest > 1 else [])
    assert numbers_in(said["CQ2 can fall far below 0."]) == ([lowest] if lowest < 0 else [])
    assert ("CQ2 can flatter a random set." in said) == (np.nanmax(random.surface.cq2) >= 0.9)


def test_half_of_an_even_cloud_scores_like_a_cluster():
    lesson = make_lesson(design_example("No clusters"), 5)
    assert lesson.cloud == lesson.chosen.quality
    assert lesson.cloud.cq2 > 0.9


def test_the_random_set_is_as_large_and_unrelated():
    example = design_example("Blobs")
    assert example.random_members.sum() == example.members.sum() == 80
    assert 20 < (example.random_members & example.members).sum() < 44
