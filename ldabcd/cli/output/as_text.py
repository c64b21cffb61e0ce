"""A run, printed for people."""

from __future__ import annotations

import shlex
import sys

import pandas as pd

from ldabcd.analysis.compare.agreement import contingency, purity
from ldabcd.analysis.describe.original_values import heaviest_features
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe
from ldabcd.analysis.describe.summary import (
    alternatives,
    dates_text,
    defining_columns,
    left_out_dates,
    minority_text,
    named_clusters,
    outer_names,
    role_lines,
    share_of,
    whole_headline,
    whole_size,
)
from ldabcd.analysis.levels import evidence_text, kind_text, standing_text, votes_text
from ldabcd.analysis.outcomes import outcome_notes, outcome_texts, run_outcomes
from ldabcd.cli.terminal import harmless, say, say_table
from ldabcd.data.columns.times import date_order
from ldabcd.data.reading import Reading
from ldabcd.data.wording import listed, percent
from ldabcd.export.labelled import example_rows
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run
from ldabcd.run.suggestion import suggestion

_INDENT = "  "
_MOST_LABELS = 10
_MOST_NAMES = 12


def print_run(run: Run, reading: Reading | None, with_weak: bool, with_examples: bool) -> None:
    _print_table(run, reading)
    say()
    if not run.has_rows:
        _print_sizes(run)
        return
    shown = suggestion(run) or run
    say(whole_headline(shown))
    if shown is not run:
        of_sample = f"They are of a sample of {len(run.table):,} rows. " if run.whole else ""
        say(f"{of_sample}To save them, or to assign rows to them, search with --n-clusters auto.")
    elif minority := minority_text(run):
        say(f"{minority} To get them, search with --n-clusters auto.")
    for label, (name, cluster) in enumerate(named_clusters(shown)):
        _print_cluster(shown, name, cluster)
        if with_examples:
            _print_examples(shown, label)
    _print_labels(shown)
    _print_outcomes(shown)
    # With nothing else to show, the candidates are what there is to look at.
    if with_weak or not shown.result.clusters:
        for name, cluster in named_clusters(run, weak=True):
            _print_cluster(run, name, cluster)
    elif run.result.weak:
        say()
        say(f"Weak candidates, which fell short: {len(run.result.weak)}. Add --weak to see them.")


def _print_table(run: Run, reading: Reading | None) -> None:
    say(f"{run.source.name}: {run.n_rows:,} rows, {len(run.columns):,} columns. Seed {run.result.seed}.")
    if reading and reading.decisions:
        say(" ".join(decision.text for decision in reading.decisions), _INDENT)
    say(f"Features: {listed(run.preparation.searched, _MOST_NAMES)}.", _INDENT, 2)
    for note in (*role_lines(run), *run.result.notes):
        say(note, _INDENT, 2)
    if run.has_rows and (dates := left_out_dates(run)):
        cells = run.table.iloc[:, dates[-1]].dropna().unique()[:5000]
        order, is_guess = date_order(list(map(str, cells)))
        orders = ("day-first", "month-first") if is_guess else (order or "year-first",)
        flags = " or ".join(f"--column-type {shlex.quote(f'{run.columns[dates[-1]]}={o}')}" for o in orders)
        say(f"{dates_text(run)} To search one, give its order, as in {flags}.", _INDENT, 2)


def _print_cluster(run: Run, name: str, cluster: Cluster) -> None:
    size, weighted = whole_size(run, cluster), " weighted" * (run.row_weights is not None)
    rows = f"{cluster.size:,} sampled rows" if size is None else f"{size:,} rows"
    of_sample = " in the sample" if run.whole else ""
    say()
    standing = [kind_text(cluster.evidence).lower(), standing_text(cluster), votes_text(run, cluster)]
    say(f"{name}: {rows} ({percent(share_of(run, cluster))}{weighted}); {'; '.join(filter(None, standing))}")
    say(describe(run, cluster), _INDENT)
    rule = range_rule(run, cluster)
    facts = {
        "Columns": defining_columns(run, cluster),
        "Also by": "; ".join(" + ".join(names) for names in alternatives(run, cluster)),
        "Rule": f"{rule.text} (precision {percent(rule.precision)}, recall {percent(rule.recall)}{of_sample})"
        if rule.conditions
        else "",
        "Evidence": evidence_text(cluster),
        "Quality": f"CQ {cluster.cq:.2f}{' (estimated on a sample)' if cluster.estimated else ''}",
        "Inside": outer_names(run, cluster),
    }
    if agreement := purity(run, cluster):
        facts["Label"] = f"{percent(agreement.share)} {agreement.label}{of_sample}{agreement.caveat(cluster)}"
    for title, text in facts.items():
        if text:
            say(f"{title + ':':<10}{text}", _INDENT, 10)


def _print_examples(run: Run, label: int) -> None:
    """With the identifier and the heaviest defining columns, as a terminal is narrow."""
    rows = example_rows(run, label)
    shown = [run.position_of("identifier"), *heaviest_features(run, run.result.clusters[label].weights, 4)]
    rows = rows.iloc[:, [0, 1, 2, *(3 + position for position in shown if position is not None)]]
    texts = rows.astype(object).map(_cell_text, na_action="ignore").fillna("").rename(columns=str)
    print_texts("", texts.set_axis([f"{kind}, row {row + 1}" for kind, row in rows.index]), _INDENT)


def _cell_text(cell: object) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def _print_labels(run: Run) -> None:
    counts = contingency(run)
    if counts is not None and run.result.clusters and counts.shape[1] <= _MOST_LABELS:
        say()
        corner = run.columns[run.position_of("label") or 0] + (" (in the sample)" if run.whole else "")
        print_texts(corner, counts.map("{:,}".format))


def _print_outcomes(run: Run) -> None:
    if run.outcomes and run.result.clusters:
        for outcome in run_outcomes(run):
            say()
            print_texts(outcome.name, outcome_texts(run, outcome))
        say(" ".join(outcome_notes(run)))


def _print_sizes(run: Run) -> None:
    for name, cluster in named_clusters(run):
        say(f"{name}: {whole_size(run, cluster):,} rows; {standing_text(cluster)}")
    say("The run was saved without its rows. It can assign new rows, but cannot describe its clusters.")


def print_texts(corner: str, texts: pd.DataFrame, indent: str = "") -> None:
    say_table([[corner, *texts.columns], *map(list, texts.itertuples(name=None))], indent)


def print_exactly(text: str, line_end: str) -> None:
    """Exact for a file or a pipe, and harmless for a terminal."""
    if sys.stdout.isatty():
        for line in text.removesuffix(line_end).split(line_end):
            print(harmless(line))
    else:
        sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()
