"""What clusters and the hierarchy's groups both store: evidence, walks and checked arrays."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.run.saved.archive import Reader, Writer, require
from ldabcd.run.saved.cells import store_numbers


def store_evidence(evidence: Evidence) -> dict[str, Any]:
    return {
        "kind": evidence.kind,
        **store_numbers(evidence, ("z", "chance", "observed", "expected")),
        "tested": int(evidence.tested),
        "strong": bool(evidence.strong),
        "test": evidence.test,
    }


def restore_evidence(stored: dict[str, Any]) -> Evidence:
    """Version 1 has no ``test``, and the kind "none" or "gap" whatever the verdict.

    Files without ``tested`` have a ``z`` of 0 where nothing was measured.
    """
    measured = "tested" in stored or stored["strong"] or stored["z"] != 0
    z, observed, expected = (
        float(stored[k]) if measured else math.nan for k in ("z", "observed", "expected")
    )
    return Evidence(
        kind=str(stored["kind"]) if stored["strong"] else "cut",
        z=z,
        chance=float(stored["chance"]),
        observed=observed,
        expected=expected,
        tested=int(stored.get("tested", 0)),
        strong=bool(stored["strong"]),
        test=str(stored.get("test", "")),
    )


def restore_votes(stored: dict[str, Any]) -> float:
    votes = float(stored.get("votes", math.nan))
    require(math.isnan(votes) or 0 <= votes <= 1, "a share of votes is not valid")
    return votes


def store_walk(walk: Walk, out: Writer) -> dict[str, Any]:
    return {name: out.array(getattr(walk, name)) for name in ("rows", "energy", "conductance", "weights")}


class Arrays:
    """Reads arrays and checks each against the table, since compiled kernels do not."""

    def __init__(self, parts: Reader, n_weights: int, width: int) -> None:
        self._parts, self.n_weights, self.width = parts, n_weights, width

    def walk(self, stored: dict[str, Any], n_rows: int) -> Walk:
        rows = self.positions(stored["rows"], n_rows)
        return Walk(
            rows=rows,
            energy=self.shaped(stored["energy"], len(rows)),
            conductance=self.shaped(stored["conductance"], len(rows)),
            weights=self.weights(stored["weights"]),
        )

    def weights(self, name: str) -> np.ndarray:
        return self.shaped(name, self.n_weights)

    def positions(self, name: str, count: int) -> np.ndarray:
        positions = self.shaped(name, None, dtype=np.intp)
        require(
            ((positions >= 0) & (positions < count)).all(),
            "a cluster has rows or columns that the table lacks",
        )
        return positions

    def shaped(self, name: str, *shape: int | None, dtype: Any = float) -> np.ndarray:
        array = self._parts.array(name, dtype)
        fits = array.ndim == len(shape) and all(
            n in (None, got) for n, got in zip(shape, array.shape, strict=True)
        )
        require(fits, "an array has the wrong shape")
        return array
