"""CQ1 against CQ2: a set of rows and a random one under both measures, and what the numbers say."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.analysis.describe.original_values import member_mask
from ldabcd.analysis.describe.sentence import percent
from ldabcd.analysis.landscape.surface import (
    NO_DIFFERENCE,
    Landscape,
    Scores,
    affordable_rows,
    ranked_columns,
)
from ldabcd.data.generators import diagonal_blobs, stripes
from ldabcd.engine.core.quality import Quality
from ldabcd.engine.core.space import VectorSpace
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

DESIGNS = ("Blobs", "Stripes", "No clusters")
_CLOUD_ROWS = 200
# A random set that scores this much would pass the threshold of the paper's searches.
_CONVINCING = 0.9


@dataclass(frozen=True, eq=False)
class Example:
    """A set of rows to judge (a mask), the PC to judge it under, and up to two columns whose weights vary."""

    space: VectorSpace
    members: np.ndarray
    weights: np.ndarray
    axes: tuple[int, ...]
    axis_names: tuple[str, ...]
    subject: str = "the cluster"
    about: str = ""

    @property
    def random_members(self) -> np.ndarray:
        """As many rows, drawn at random."""
        return np.random.default_rng(1).permutation(self.members)


@dataclass(frozen=True, eq=False)
class Verdict:
    """One set's quality under the example's PC, and its surface if there are two columns to vary."""

    quality: Quality
    surface: Scores | None

    def extremes(self, measure: str) -> tuple[float, float]:
        values = np.append(self.surface.cq(measure) if self.surface else [], self.quality.cq(measure))
        return float(np.nanmin(values)), float(np.nanmax(values))


@dataclass(frozen=True, eq=False)
class Lesson:
    example: Example
    beta: float
    chosen: Verdict
    random: Verdict
    # Half of a uniform cloud at the same β: a high score for what is no cluster.
    cloud: Quality
    # The size of the sample, or None if every row was scored.
    n_scored: int | None


def design_example(name: str) -> Example:
    """One of DESIGNS: the paper's two, and a cloud with nothing in it. Each has the weights it needs."""
    subject = "the cluster"
    if name == "No clusters":
        values = np.random.default_rng(0).random((_CLOUD_ROWS, 2))
        members, subject = values[:, 0] < np.median(values[:, 0]), "the left half"
        about = "Rows spread evenly. The left half is no cluster, so an ideal measure would score it low."
    else:
        design = diagonal_blobs() if name == "Blobs" else stripes()
        values, members = design.X, design.labels == 0
        about = {
            "Blobs": "The cluster overlaps a neighbour in x and another in y, so it needs both columns.",
            "Stripes": "The cluster is tight in y and spread over all of x, so it needs only y.",
        }[name]
    weights = np.array([0.0, 1.0]) if name == "Stripes" else np.ones(2)
    return Example(VectorSpace.of(values), members, weights, (0, 1), ("x", "y"), subject, about)


def cluster_example(run: Run, cluster: Cluster) -> Example:
    """A run's cluster under its own PC, with its two leading columns as the axes."""
    axes = tuple(ranked_columns(run, cluster)[:2])
    members = member_mask(run, cluster)
    return Example(run.space, members, cluster.weights, axes, tuple(run.feature_names[axis] for axis in axes))


def make_lesson(example: Example, beta: float) -> Lesson:
    most_rows = affordable_rows(example.space, example.weights)
    chosen, random = (
        _judge(example, members, beta, most_rows) for members in (example.members, example.random_members)
    )
    empty = design_example("No clusters")
    cloud = Landscape(empty.space, empty.members, beta).at(empty.weights)
    assert cloud is not None
    return Lesson(
        example, beta, chosen, random, cloud, most_rows if example.space.n_rows > most_rows else None
    )


def _judge(example: Example, members: np.ndarray, beta: float, most_rows: int) -> Verdict:
    landscape = Landscape(example.space, members, beta, most_rows)
    quality = landscape.at(example.weights)
    assert quality is not None
    if len(example.axes) < 2:
        return Verdict(quality, None)
    return Verdict(quality, landscape.surface(example.weights, example.axes[0], example.axes[1]))


def contrast_sentence(lesson: Lesson) -> str:
    """Which measure better tells the set from a random one, under the example's PC."""
    chosen, random, subject = lesson.chosen.quality, lesson.random.quality, lesson.example.subject
    # From the rounded scores, so that a reader's subtraction agrees.
    first, second = (round(round(chosen.cq(m), 2) - round(random.cq(m), 2), 2) for m in ("cq1", "cq2"))
    if max(first, second) <= 0:
        return f"Neither measure scores {subject} above the random set here."
    if first == second:
        return f"Both measures score {subject} {first:.2f} above the random set."
    (wide, most), (narrow, least) = sorted([("CQ1", first), ("CQ2", second)], key=lambda pair: -pair[1])
    return (
        f"{wide} tells them apart more widely here: {subject} leads the random set by {most:.2f}, "
        f"against {least:.2f} under {narrow}."
    )


def surface_sentences(lesson: Lesson) -> list[str]:
    """For each measure, how far the weights move the set's score and where it peaks."""
    surface, example = lesson.chosen.surface, lesson.example
    if surface is None:
        return []
    sentences = []
    for measure in ("cq1", "cq2"):
        values, best = surface.cq(measure), surface.pcs[surface.best(measure)]
        where = " and ".join(
            f"{best[axis]:.1f} on {name}" for axis, name in zip(example.axes, example.axis_names, strict=True)
        )
        low, high = np.nanmin(values), np.nanmax(values)
        course = f"runs from {low:.2f} to {high:.2f}, and is highest with weight {where}"
        if high - low < NO_DIFFERENCE:
            course = f"stays at about {high:.2f}, whatever these two weights are"
        sentences.append(f"{measure.upper()} of {example.subject} {course}.")
    return sentences


def cautions(lesson: Lesson) -> dict[str, str]:
    """Where each measure misleads: headlines, and explanations in this lesson's own numbers."""
    example = lesson.example
    lows, highs = zip(lesson.chosen.extremes("cq2"), lesson.random.extremes("cq2"), strict=True)
    found = {}
    found["A high score does not prove a cluster."] = (
        f"At β = {lesson.beta:g}, half of an even cloud with no clusters gets CQ2 {lesson.cloud.cq2:.2f} "
        f"and CQ1 {lesson.cloud.cq1:.2f}. CQ2 asks only whether a set is about the best that its graph "
        "allows. That is why the guided search also tests each cluster against chance."
    )
    if highs[1] >= _CONVINCING:
        found["CQ2 can flatter a random set."] = (
            f"Here the random set reaches {highs[1]:.2f}. When all links weigh much the same, no set is "
            "good, so any set is close to the best. A higher β sharpens the graph."
        )
    past = f"Here it reaches {max(highs):.2f}" if max(highs) >= 1.005 else "Here it does not; try a low β"
    found["CQ2 can pass 1."] = (
        f"{past}. The paper's lower bound, 1 − λ₂, is twice what Cheeger's inequality promises, so a set "
        "can beat it. Scores are not clipped, because that would tie the best weights."
    )
    below = f"Here it falls to {min(lows):.2f}" if min(lows) <= -0.005 else "Here it does not; try a high β"
    found["CQ2 can fall far below 0."] = (
        f"{below}. Any set beyond the upper bound is negative, and both bounds shrink towards zero where "
        "some other set is almost cut off from the rest."
    )
    found["CQ1 has no fixed meaning."] = (
        f"This random set, {percent(example.members.mean())} of the rows, gets "
        f"{lesson.random.quality.cq1:.2f}. What chance scores moves with the set's size, and a good "
        "cluster's score moves with β and the table, so no one threshold suits every table."
    )
    return found
