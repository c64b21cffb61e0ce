"""The lesson on CQ1 and CQ2, on the paper's designs or on the visitor's own cluster."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from ldabcd.analysis.landscape.lesson import (
    DESIGNS,
    Lesson,
    cautions,
    cluster_example,
    contrast_sentence,
    design_example,
    make_lesson,
    surface_sentences,
)
from ldabcd.analysis.projection import thinning_note
from ldabcd.dashboard.shell.page import require_clusters
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import pick_cluster, show_figure
from ldabcd.parameters import PARAMETERS
from ldabcd.plots.learn.lesson import MOST_POINTS, bounds_ruler, lesson_surfaces, sets_scatter
from ldabcd.plots.theme import ACCENT

_OWN = "Your cluster"
_BETA = PARAMETERS["beta"]


def show_lesson() -> None:
    st.markdown(
        "Link every two rows by how alike they are. A set's **conductance** (φ) is the share of its links' "
        "weight that leads outside it (measured from the smaller side). **CQ1** is 1 − "
        "φ. **CQ2** asks how close φ comes to the best that any set could reach in the same graph."
    )
    left, right = st.columns([2, 3], gap="large")
    source = left.segmented_control(
        "Example", [*DESIGNS, _OWN], default=DESIGNS[0], required=True, key="example", persist_state="session"
    )
    if source == _OWN:
        run = require_clusters()
        choice = pick_cluster(run)
        with right:
            beta = _pick_beta(run.settings.beta, f"lesson_beta_{visit().number(run)}")
        lesson = cached(
            run,
            ("lesson", choice.cluster, beta),
            lambda: make_lesson(cluster_example(run, choice.cluster), beta),
        )
        _show_sets(lesson, choice.colour, own=True)
    else:
        with right:
            beta = _pick_beta(_BETA.default, "lesson_beta")
        lesson = cached(None, ("lesson", source, beta), lambda: make_lesson(design_example(source), beta))
        _show_sets(lesson, ACCENT, own=False)
    if lesson.chosen.surface is not None:
        _show_surfaces(lesson, own=source == _OWN)
    st.subheader("Where they mislead", anchor=False)
    st.markdown("\n".join(f"- **{headline}** {text}" for headline, text in cautions(lesson).items()))


def _pick_beta(start: float, key: str) -> float:
    assert _BETA.slider is not None
    low, high, step = _BETA.slider
    label = f"{_BETA.label} ({_BETA.symbol})"
    low, high = min(low, start), max(high, start)
    return st.slider(label, low, high, start, step, "%g", key, _BETA.help, persist_state="session")


def _show_sets(lesson: Lesson, colour: str, own: bool) -> None:
    example, qualities = lesson.example, (lesson.chosen.quality, lesson.random.quality)
    n_rows = example.space.n_rows
    picture, numbers = st.columns([2, 3], gap="large")
    with picture:
        show_figure(
            sets_scatter(lesson, colour, own), "sets", "The set being judged, and a random set as large"
        )
        thinned = thinning_note(MOST_POINTS, n_rows) and f" Showing about {MOST_POINTS} of {n_rows:,} rows."
        st.caption(f"The rows under the cluster's own column weights.{thinned}" if own else example.about)
    with numbers:
        table = pd.DataFrame(
            {
                "Conductance φ": [f"{q.conductance:.2f}" for q in qualities],
                "Lower bound": [f"{q.lower:.2f}" for q in qualities],
                "Upper bound": [f"{q.upper:.2f}" for q in qualities],
                "CQ1": [f"**{q.cq1:.2f}**" for q in qualities],
                "CQ2": [f"**{q.cq2:.2f}**" for q in qualities],
            },
            index=[example.subject.capitalize(), "Random set"],
        )
        st.table(table, border="horizontal", alt="Both sets' conductance, Cheeger bounds, CQ1 and CQ2")
        st.markdown(contrast_sentence(lesson))
        show_figure(
            bounds_ruler(lesson, colour), "bounds", "Each set's conductance against the Cheeger bounds"
        )
        sample = f" Computed on a sample of {lesson.n_scored} of {n_rows:,} rows." if lesson.n_scored else ""
        under = (
            "the cluster's own weights" if own else "weight {:g} on x and {:g} on y".format(*example.weights)
        )
        st.caption(
            f"Scored with {under}. The paper's bounds on "
            "the best conductance are 1 − λ₂ and √(8(1 − λ₂)), where λ₂ is the graph's second "
            f"eigenvalue.{sample}"
        )


def _show_surfaces(lesson: Lesson, own: bool) -> None:
    st.subheader("Under other column weights", anchor=False)
    st.markdown("  \n".join(map(md, surface_sentences(lesson))))
    show_figure(
        lesson_surfaces(lesson), "lesson_surfaces", "Both measures for both sets as two weights change"
    )
    held = (
        " The other weights stay at the cluster's own."
        if own and len(lesson.example.space.active) > 2
        else ""
    )
    st.caption(
        f"All four maps share one colour scale, and lighter is better. Point at a cell for its value.{held}"
    )
