"""A run, printed for programs. Keys may be added, but never renamed or removed."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.analysis.compare.agreement import purity
from ldabcd.analysis.describe.alternatives import heaviest_first
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe
from ldabcd.analysis.describe.summary import named_clusters, share_of, whole_size
from ldabcd.analysis.levels import evidence_text, standing_text
from ldabcd.analysis.outcomes import group_names, outcome_table, run_outcomes
from ldabcd.data.reading import Reading
from ldabcd.model.cluster import PC, Cluster, best_labels
from ldabcd.run.record import Run
from ldabcd.run.suggestion import suggestion


def run_as_json(run: Run, reading: Reading | None, with_examples: bool = False) -> dict[str, Any]:
    clusters = [_cluster(run, name, cluster) for name, cluster in named_clusters(run)]
    for label, found in enumerate(clusters if with_examples else ()):
        found |= {
            "typical": run.scores.typical(label).tolist(),
            "doubtful": run.scores.doubtful(label).tolist(),
        }
    return {
        "source": run.source.name,
        "rows": run.n_rows,
        "sampled_rows": len(run.table) if run.whole else None,
        "columns": [{"name": name, "role": c.role} for name, c in zip(run.columns, run.roles, strict=True)],
        "parameters": run.parameters,
        "reading": [decision.text for decision in reading.decisions] if reading else [],
        "warnings": list(reading.warnings) if reading else [],
        "notes": list(run.result.notes),
        "advice": run.result.advice,
        "stopped": bool(run.result.stopped),
        "clusters": clusters,
        "weak": [_cluster(run, name, cluster) for name, cluster in named_clusters(run, weak=True)],
        "labels": None if run.whole else run.result.labels().tolist(),
        "outcomes": records(outcome_table(run_outcomes(run), group_names(run))),
        "suggestion": _suggestion(run),
    }


def _suggestion(run: Run) -> dict[str, Any] | None:
    if (suggested := suggestion(run)) is None:
        return None
    segments = [_cluster(suggested, name, segment) for name, segment in named_clusters(suggested)]
    for segment in segments if run.whole else ():  # only the sample was divided
        segment |= {"size": None, "sampled_size": segment["size"], "members": None}
    labels = None if run.whole else suggested.result.labels().tolist()
    return {"segments": segments, "labels": labels}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows with their index. Keys have underscores for spaces, and a blank is null."""
    return [
        {
            key.replace(" ", "_"): _number(cell) if isinstance(cell, float) else cell
            for key, cell in row.items()
        }
        for row in table.reset_index().to_dict("records")
    ]


def print_assignment(names: Sequence[str], n_rows: int, blocks: Callable[[], Iterable[np.ndarray]]) -> None:
    """``blocks()`` gives the memberships some rows at a time, so that no list of all rows is ever held."""

    def members(position: int) -> Iterator[np.ndarray]:
        start = 0
        for block in blocks():
            yield start + np.flatnonzero(block[:, position])
            start += len(block)

    def print_list(pieces: Iterable[np.ndarray], before: str) -> None:
        print(before, end="[")
        for number, piece in enumerate(filter(len, pieces)):
            print(", " * bool(number), json.dumps(piece.tolist())[1:-1], sep="", end="")
        print("]}", end="")

    print(f'{{"rows": {n_rows}, "clusters": [', end="")
    for position, name in enumerate(names):
        print_list(members(position), f'{", " * bool(position)}{{"name": {json.dumps(name)}, "members": ')
    print_list(map(best_labels, blocks()), '], "labels": ')
    print(flush=True)


def _cluster(run: Run, name: str, cluster: Cluster) -> dict[str, Any]:
    rule, agreement = range_rule(run, cluster), purity(run, cluster)
    return {
        "name": name,
        "size": whole_size(run, cluster),
        "share": share_of(run, cluster),
        "sampled_size": cluster.size if run.whole else None,
        "description": describe(run, cluster),
        **_pc(run, cluster),
        "estimated": bool(cluster.estimated),
        "evidence": {
            "kind": cluster.evidence.kind,
            "verdict": cluster.evidence.verdict,
            "chance": _number(cluster.evidence.chance),
            "text": evidence_text(cluster),
        },
        "votes": _number(cluster.votes),
        "standing": standing_text(cluster),
        "rule": {"text": rule.text, "precision": rule.precision, "recall": rule.recall},
        "purity": agreement and {"label": agreement.label, "share": agreement.share},
        "inside": [int(outer) for outer in cluster.inside],
        "pcs": [{**_pc(run, pc), "recovery": _number(pc.recovery)} for pc in cluster.pcs],
        "members": None if run.whole else cluster.members.tolist(),
    }


def _pc(run: Run, pc: PC | Cluster) -> dict[str, Any]:
    weights = run.preparation.spread(pc.weights)
    positions = [position for position in heaviest_first(weights) if run.roles[position].role == "feature"]
    return {
        "columns": [run.columns[position] for position in positions],
        "weights": weights[positions].tolist(),
        "cq": _number(pc.cq),
        "cq1": _number(pc.cq1),
        "cq2": _number(pc.cq2),
    }


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
