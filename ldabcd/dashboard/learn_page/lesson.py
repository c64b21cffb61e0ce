"""The lesson on CQ1 and CQ2, on the paper's designs or on the visitor's own cluster."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import pandas as pd
import streamlit as st

from ldabcd.analysis.landscape.lesson import (
    DESIGNS,
    FOUR_CLUSTERS,
    Lesson,
    cautions,
    choice_sentences,
    cluster_example,
    contrast_sentence,
    design_example,
    make_lesson,
    surface_sentences,
)
from ldabcd.analysis.landscape.picks import Picks, count_picks
from ldabcd.analysis.projection import thinning_note
from ldabcd.dashboard.shell.page import require_clusters
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import kept, pick_cluster, show_figure, show_figures
from ldabcd.data.generators import Design, equivalent_columns, noisy_columns
from ldabcd.data.wording import listed
from ldabcd.engine.core.quality import SCORING_ROWS
from ldabcd.parameters import PARAMETERS
from ldabcd.plots.learn.lesson import MOST_POINTS, bounds_ruler, lesson_surfaces, sets_scatter
from ldabcd.plots.pcs import boolean_ranking
from ldabcd.plots.theme import ACCENT

_OWN = "Your cluster"
_BETA = PARAMETERS["beta"]
_DRAWS = 10


def show_lesson() -> None:
    st.markdown(
        "Link every two rows by how alike they are. A set's **conductance** (φ) is the share of its links' "
        "weight that leads outside it (measured from the smaller side). **CQ1** is 1 − "
        "φ. **CQ2** asks how close φ comes to the best that any set could reach in the same graph: it is "
        "1 − (φ − lower) / (upper − lower), where lower and upper are bounds on that best."
    )
    st.markdown(
        "Each choice of column weights gives another graph. **CQ2 can be compared from one graph to the "
        "next, and CQ1 cannot.** That is why the paper uses CQ2 to choose weights and to accept clusters."
    )
    with st.container(horizontal=True, gap="medium"):
        source = st.segmented_control(
            "Example", [*DESIGNS, _OWN], required=True, key=kept("example", DESIGNS[0])
        )
        right = st.container(width=360)
    assert source is not None  # one is required
    if source == _OWN:
        run = require_clusters()
        choice = pick_cluster(run)
        with right:
            beta = pick_beta(run.settings.beta, f"lesson_beta_{visit().number(run)}")
        lesson = cached(
            run,
            ("lesson", choice.cluster, beta),
            lambda: make_lesson(cluster_example(run, choice.cluster), beta),
        )
        _show_sets(lesson, choice.colour, own=True)
    else:
        with right:
            beta = pick_beta(_BETA.default, "lesson_beta")
        lesson = cached(None, ("lesson", source, beta), lambda: make_lesson(design_example(source), beta))
        if source == FOUR_CLUSTERS:
            _show_choice(lesson)
        _show_sets(lesson, ACCENT, own=False)
    if lesson.chosen.surface is not None and source != FOUR_CLUSTERS:
        _show_surfaces(lesson, own=source == _OWN)
    st.subheader("Where they mislead", anchor=False)
    warnings = cautions(lesson, _picks(equivalent_columns, beta))
    st.markdown("\n".join(f"- **{headline}** {text}" for headline, text in warnings.items()))


@lru_cache(maxsize=128)
def _picks(generate: Callable[[int], Design], beta: float) -> dict[str, Picks]:
    return count_picks(generate, range(_DRAWS), beta)


def pick_beta(start: float, key: str) -> float:
    assert _BETA.slider is not None
    low, high, step = _BETA.slider
    label = f"{_BETA.label} ({_BETA.symbol})"
    low, high = min(low, start), max(high, start)
    return st.slider(label, low, high, step=step, format="%g", key=kept(key, start), help=_BETA.help)


def _show_choice(lesson: Lesson) -> None:
    scores, names = lesson.chosen.surface, lesson.example.ranked_names
    assert scores is not None
    st.subheader("Which columns does each measure pick?", anchor=False)
    *counts, conclusion = choice_sentences(lesson, _picks(noisy_columns, lesson.beta))
    st.markdown(
        "Each of four clusters is tight in three columns and noise in the fourth. This one is noise in x2.\n"
        + "".join(f"- {sentence}\n" for sentence in counts)
        + f"\n**{conclusion}**"
    )
    figure = boolean_ranking(scores, range(len(names)), names, ACCENT)
    show_figure(figure, "choice", "The cluster's CQ1 and CQ2 under every choice of columns")
    st.caption(
        f"All {len(scores.pcs)} choices of columns, from the highest CQ2 to the lowest. The counts are over "
        f"{_DRAWS} draws of this table." + " ▼ stands for a CQ2 below 0." * bool((scores.cq2 < 0).any())
    )


def _show_sets(lesson: Lesson, colour: str, own: bool) -> None:
    example, qualities = lesson.example, (lesson.chosen.quality, lesson.random.quality)
    n_rows = example.space.n_rows
    st.subheader("Against a random set", anchor=False)
    grid = st.grid(2, min_column_width=400)
    picture, numbers = grid.container(), grid.container()
    with picture:
        show_figure(
            sets_scatter(lesson, colour, own), "sets", "The set being judged, and a random set as large"
        )
        thinned = (
            thinning_note(MOST_POINTS, n_rows)
            and f" Showing about {MOST_POINTS} of {n_rows:,} searched rows."
        )
        st.caption(f"The rows under the cluster's own column weights.{thinned}" if own else example.about)
    with numbers:
        table = pd.DataFrame(
            {
                "Conductance φ": [f"{q.conductance:.2f}" for q in qualities],
                "Lower bound": [f"{q.lower:.2f}" for q in qualities],
                "Upper bound": [f"{q.upper:.2f}" for q in qualities],
                "CQ1": [f"**{lesson.text(q.cq1)}**" for q in qualities],
                "CQ2": [f"**{lesson.text(q.cq2)}**" for q in qualities],
            },
            index=[example.subject.capitalize(), "Random set"],
        )
        st.table(table, border="horizontal", alt="Both sets' conductance, Cheeger bounds, CQ1 and CQ2")
        st.markdown(contrast_sentence(lesson))
        show_figure(
            bounds_ruler(lesson, colour), "bounds", "Each set's conductance against the Cheeger bounds"
        )
        sample = f" Computed on a sample of {SCORING_ROWS} of {n_rows:,} searched rows." * lesson.is_sampled
        names = example.ranked_names or example.axis_names
        weights = [f"{weight:g} on {name}" for weight, name in zip(example.weights, names, strict=False)]
        under = "the cluster's own weights" if own else f"weight {listed(weights)}"
        st.caption(
            f"Scored with {under}. The paper's bounds on "
            "the best conductance are 1 − λ₂ and √(8(1 − λ₂)), where λ₂ is the graph's second "
            f"eigenvalue.{sample}"
        )


def _show_surfaces(lesson: Lesson, own: bool) -> None:
    st.subheader("Under other column weights", anchor=False)
    st.markdown("  \n".join(map(md, surface_sentences(lesson))))
    if not own:
        st.markdown(
            "A small difference between the two peaks says little: two columns leave few wrong choices. "
            f"To see the measures disagree, choose the example “{FOUR_CLUSTERS}”."
        )
    alt = "One measure for one set as two weights change"
    show_figures(lesson_surfaces(lesson), "lesson_surfaces", alt, least_width=260)
    held = (
        " The other weights stay at the cluster's own."
        if own and len(lesson.example.space.active) > 2
        else ""
    )
    st.caption(
        f"All four maps share one colour scale, and lighter is better. Point at a cell for its value.{held}"
    )
