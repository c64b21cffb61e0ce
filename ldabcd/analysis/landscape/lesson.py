"""CQ1 against CQ2: a set of rows and a random one under both measures, and what the numbers say."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.analysis.describe.original_values import member_mask
from ldabcd.analysis.landscape.picks import Picks
from ldabcd.analysis.landscape.surface import (
    NO_DIFFERENCE,
    Landscape,
    Scores,
    ranked_columns,
    sampling_error,
    score_text,
    scored_rows,
)
from ldabcd.data.generators import diagonal_blobs, noisy_columns, stripes
from ldabcd.data.wording import listed, percent
from ldabcd.engine.core.quality import SCORING_ROWS, Quality
from ldabcd.engine.core.space import VectorSpace
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

FOUR_CLUSTERS = "Four clusters"
DESIGNS = (FOUR_CLUSTERS, "Blobs", "Stripes", "No clusters")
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
    # How far a score moves from one sample of the rows to another.
    error: float = 0.0
    # Every column's name, where all Boolean PCs are to be ranked in place of a surface.
    ranked_names: tuple[str, ...] = ()

    @property
    def random_members(self) -> np.ndarray:
        """As many rows, drawn at random."""
        return np.random.default_rng(1).permutation(self.members)


@dataclass(frozen=True, eq=False)
class Verdict:
    """One set's quality under the example's PC, and under others: a surface, or all Boolean PCs."""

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

    @property
    def is_sampled(self) -> bool:
        return self.example.space.n_rows > SCORING_ROWS

    def text(self, score: float) -> str:
        return score_text(score, self.example.error)


def design_example(name: str) -> Example:
    """One of DESIGNS: the paper's three, and a cloud with nothing in it. Each has the weights it needs."""
    if name == FOUR_CLUSTERS:
        design, names = noisy_columns(), ("x1", "x2", "x3", "x4")
        space, weights = VectorSpace.of(design.X), np.array([1.0, 0, 1, 1])
        about = "Two of the four columns. The cluster is tight in x1, x3 and x4, and pure noise in x2."
        return Example(space, design.members(1), weights, (0, 1), names[:2], about=about, ranked_names=names)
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
    names, rows = tuple(run.feature_names[axis] for axis in axes), scored_rows(run)
    members, error = member_mask(run, cluster)[rows], sampling_error(run, cluster, rows)
    return Example(run.space.take(rows), members, cluster.weights, axes, names, error=error)


def make_lesson(example: Example, beta: float) -> Lesson:
    chosen, random = (_judge(example, members, beta) for members in (example.members, example.random_members))
    empty = design_example("No clusters")
    cloud = Landscape(empty.space, empty.members, beta).at(empty.weights)
    assert cloud is not None
    return Lesson(example, beta, chosen, random, cloud)


def _judge(example: Example, members: np.ndarray, beta: float) -> Verdict:
    landscape = Landscape(example.space, members, beta)
    quality = landscape.at(example.weights)
    assert quality is not None
    if count := len(example.ranked_names):
        return Verdict(quality, landscape.boolean(count, range(count), "cq2"))
    if len(example.axes) < 2:
        return Verdict(quality, None)
    return Verdict(quality, landscape.surface(example.weights, example.axes[0], example.axes[1]))


def choice_sentences(lesson: Lesson, picks: dict[str, Picks]) -> list[str]:
    """Which columns each measure picks for this cluster, how often each is right, and what follows."""
    scores, example = lesson.chosen.surface, lesson.example
    assert scores is not None
    sentences = []
    for measure, (exact, _, total) in picks.items():
        best = scores.pcs[scores.best(measure)]
        names = listed([example.ranked_names[column] for column in np.flatnonzero(best)])
        verdict = "the right ones" if np.array_equal(best, example.weights) else "not the right ones"
        sentences.append(
            f"{measure.upper()} picks the columns {names}: {verdict}. It is exactly right for {exact} of "
            f"{total} such clusters."
        )
    if picks["cq2"].exact <= picks["cq1"].exact:
        return [*sentences, f"At β = {lesson.beta:g}, CQ2 does no better than CQ1."]
    return [
        *sentences,
        "So CQ2 is the better guide here. CQ1 rewards any weights that make the graph easy to cut; CQ2 "
        "allows for that, and asks whether this cluster is the cut.",
    ]


def contrast_sentence(lesson: Lesson) -> str:
    """Which measure better tells the set from a random one, under the example's PC."""
    chosen, random, subject = lesson.chosen.quality, lesson.random.quality, lesson.example.subject
    # From the rounded scores, so that a reader's subtraction agrees.
    first, second = (
        float(lesson.text(float(lesson.text(chosen.cq(m))) - float(lesson.text(random.cq(m)))))
        for m in ("cq1", "cq2")
    )
    if max(first, second) <= 0:
        return f"Neither measure scores {subject} above the random set here."
    if first == second:
        return f"Both measures score {subject} {lesson.text(first)} above the random set."
    (wide, most), (narrow, least) = sorted([("CQ1", first), ("CQ2", second)], key=lambda pair: -pair[1])
    return (
        f"{wide} tells them apart more widely here: {subject} leads the random set by {lesson.text(most)}, "
        f"against {lesson.text(least)} under {narrow}."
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
        course = f"runs from {lesson.text(low)} to {lesson.text(high)}, and is highest with weight {where}"
        if high - low < NO_DIFFERENCE:
            course = f"stays at about {lesson.text(high)}, whatever these two weights are"
        sentences.append(f"{measure.upper()} of {example.subject} {course}.")
    return sentences


def cautions(lesson: Lesson, either_column: dict[str, Picks]) -> dict[str, str]:
    """Where each measure misleads: headlines, and explanations in this lesson's own numbers.

    ``either_column`` has the picks on the design in which either of two columns gives a cluster away.
    """
    example = lesson.example
    lows, highs = zip(lesson.chosen.extremes("cq2"), lesson.random.extremes("cq2"), strict=True)
    found = {}
    found["A high score does not prove a cluster."] = (
        f"At β = {lesson.beta:g}, half of an even cloud with no clusters gets CQ2 {lesson.cloud.cq2:z.2f} "
        f"and CQ1 {lesson.cloud.cq1:.2f}. CQ2 asks only whether a set is about the best that its graph "
        "allows. That is why the guided search also tests each cluster against chance."
    )
    if highs[1] >= _CONVINCING:
        found["CQ2 can flatter a random set."] = (
            f"Here the random set reaches {highs[1]:.2f}. When all links weigh much the same, no set is "
            "good, so any set is close to the best. A higher β sharpens the graph."
        )
    first, second = either_column["cq1"], either_column["cq2"]
    if second.noisy > first.noisy:
        found["CQ2 can rise with a noise column."] = (
            "Noise blurs a cluster's rivals too. On tables like the sample “Either column will do”, the "
            f"highest CQ2 comes with a noise column for {second.noisy} of {second.total} clusters, and the "
            f"highest CQ1 for {first.noisy}. So weights that only add noise are listed last."
        )
    past = "It does not for the two sets above; try a low β"
    if max(highs) >= 1.005:
        past = f"Here it reaches {max(highs):.2f}"
    elif lesson.cloud.cq2 >= 1.005:
        past = f"That half of a cloud gets {lesson.cloud.cq2:.2f}"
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
        f"{lesson.text(lesson.random.quality.cq1)}. What chance scores moves with the set's size, and a good "
        "cluster's score moves with β and the table, so no one threshold suits every table."
    )
    return found
