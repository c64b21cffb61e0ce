"""A run as one HTML page that opens offline. The layout is in report.html, which escapes all text."""

from __future__ import annotations

from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from ldabcd.analysis.compare.agreement import contingency, purity
from ldabcd.analysis.counts import joined_sentence
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe, traits
from ldabcd.analysis.describe.summary import (
    column_names,
    defining_columns,
    headline,
    minority_text,
    named_clusters,
    outer_names,
    share_of,
)
from ldabcd.analysis.describe.title import titles
from ldabcd.analysis.levels import (
    evidence_text,
    kind_text,
    level_sentence,
    standing_text,
    votes_text,
)
from ldabcd.analysis.order import reading_order
from ldabcd.analysis.outcomes import most_telling, outcome_notes, outcome_texts, run_outcomes
from ldabcd.analysis.profile import profile
from ldabcd.analysis.projection import MOST_POINTS
from ldabcd.data.roles import ROLE_TITLES
from ldabcd.data.samples import SAMPLES
from ldabcd.data.wording import listed, percent
from ldabcd.export.reproduce import python_code, shell_command
from ldabcd.export.shaded_profile import SLIDE_COLUMNS, profile_caption, profile_html
from ldabcd.model.cluster import Cluster
from ldabcd.parameters import PARAMETERS
from ldabcd.plots.distributions import distribution
from ldabcd.plots.outcomes import outcome_figure
from ldabcd.plots.overview import weight_heatmap
from ldabcd.plots.scatter import overview_figure
from ldabcd.plots.theme import WEAK, cluster_colour
from ldabcd.run.record import Run, has_default_name
from ldabcd.run.suggestion import is_suggested, suggestion

_CHARTED_CLUSTERS = 16
_CHARTED_COLUMNS = 3
_CHARTED_OUTCOMES = 12


def report_html(run: Run) -> str:
    """The page holds no rows of the table, but each point of its scatter gives some of a row's cells."""
    whole, run = run.whole, suggestion(run) or run
    sample = SAMPLES.get(run.source.name) if run.source.is_sample else None
    suggested, outcomes = titles(run), run_outcomes(run) if run.result.clusters else []
    clusters = [
        _cluster(
            run,
            run.names[p],
            run.result.clusters[p],
            cluster_colour(run.result.number(p)),
            charted=place < _CHARTED_CLUSTERS,
        )
        | {"number": run.result.number(p) + 1, "title": suggested[p] if has_default_name(run, p) else ""}
        | {"outcomes": [(o.name, o.sentence(p)) for o in most_telling(outcomes, p)]}
        for place, p in enumerate(reading_order(run.result.clusters))
    ]
    counts = contingency(run) if clusters else None
    values = run.parameters | {"tau_cq": run.settings.tau_cq}
    return _template().render(
        run=run,
        whole=whole,
        title=sample.title if sample else run.source.name,
        credit=sample.credit if sample else "",
        suggested=is_suggested(run),
        headline=headline(run),
        minority=minority_text(run),
        level=level_sentence(run),
        joined=joined_sentence(run),
        doubts=run.result.doubts,
        clusters=clusters,
        weak=[_cluster(run, name, c, WEAK, charted=False) for name, c in named_clusters(run, weak=True)],
        scatter=overview_figure(run, MOST_POINTS, webgl=False),
        outcomes=[
            (o.name, outcome_figure(run, o), outcome_texts(run, o)) for o in outcomes[:_CHARTED_OUTCOMES]
        ],
        n_outcomes=len(outcomes),
        outcome_notes=outcome_notes(run) if clusters and run.outcomes else [],
        profile=_profile(run) if clusters else None,
        heatmap=weight_heatmap(run) if clusters else None,
        counts=None if counts is None else counts.iloc[[*reading_order(run.result.clusters), -1]],
        roles=_columns_by_role(run),
        settings=[(p, values[p.name]) for p in PARAMETERS.values() if values[p.name] is not None],
        python=python_code(run),
        command="" if run.source.is_from_python else shell_command(run),
        version=version("ldabcd"),
        plotly=get_plotlyjs(),
    )


def _profile(run: Run) -> dict[str, str]:
    whole = profile(run)
    shown = whole.most_telling(SLIDE_COLUMNS)
    return {"caption": profile_caption(shown, whole), "table": profile_html(run, shown)}


def _cluster(run: Run, name: str, cluster: Cluster, colour: str, charted: bool) -> dict[str, Any]:
    telling = traits(run, cluster)[:_CHARTED_COLUMNS] if charted else []
    return {
        "name": name,
        "colour": colour,
        "found": cluster,
        "share": share_of(run, cluster),
        "description": describe(run, cluster),
        "columns": defining_columns(run, cluster),
        "verdict": standing_text(cluster),
        "votes": votes_text(run, cluster),
        "kind": kind_text(cluster.evidence),
        "evidence": evidence_text(cluster),
        "inside": outer_names(run, cluster),
        "rule": range_rule(run, cluster),
        "purity": (agreement := purity(run, cluster)),
        "purity_caveat": agreement and agreement.caveat(cluster),
        "pcs": [(_weighted_names(run, pc.weights), pc) for pc in cluster.pcs],
        "charts": [distribution(run, cluster, trait.quantity, colour) for trait in telling],
    }


def _weighted_names(run: Run, weights: np.ndarray) -> str:
    """A PC's columns, with their weights unless these are all the same."""
    names, values = column_names(run, weights), np.sort(weights[run.features])[::-1]
    if values[0] != values[len(names) - 1]:
        names = [f"{name} ({value:.2f})" for name, value in zip(names, values, strict=False)]
    return listed(names, 12)


def _columns_by_role(run: Run) -> dict[str, str]:
    words = ROLE_TITLES | {"feature": "Features"}
    names = {role: [str(column.name) for column in run.roles if column.role == role] for role in words}
    return {words[role]: listed(names[role], 60) for role in words if names[role]}


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"percent": percent, "thousands": "{:,}".format, "two": "{:.2f}".format}
    environment.filters["spec"] = go.Figure.to_json
    return environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
