"""A result in a saved run.

Every stored name is spelt out here, so that renaming an attribute cannot change the format.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ldabcd.data.prepare import Preparation
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.region import Region
from ldabcd.model.cluster import PC, Cluster, Result
from ldabcd.run.saved.archive import Reader, Writer, require
from ldabcd.run.saved.cells import store_number


def store_result(result: Result, out: Writer) -> dict[str, Any]:
    return {
        "clusters": [_store_cluster(cluster, out) for cluster in result.clusters],
        "weak": [_store_cluster(cluster, out) for cluster in result.weak],
        "history": out.array(result.history),
        "rows_searched": int(result.n_searched),
        "seed": int(result.seed),
        "stopped": bool(result.stopped),
        "notes": list(result.notes),
        "advice": result.advice,
    }


def _store_cluster(cluster: Cluster, out: Writer) -> dict[str, Any]:
    evidence, walk, region = cluster.evidence, cluster.walk, cluster.region
    assert isinstance(region.exemplars, VectorSpace)  # a Run is always on a table
    return {
        "members": out.array(cluster.members),
        **_store_pc(cluster, out),
        "pcs": [{**_store_pc(pc, out), "recovery": store_number(pc.recovery)} for pc in cluster.pcs],
        "evidence": {
            "kind": evidence.kind,
            "z": store_number(evidence.z),
            "chance": store_number(evidence.chance),
            "observed": int(evidence.observed),
            "expected": int(evidence.expected),
            "strong": bool(evidence.strong),
        },
        "inside": [int(outer) for outer in cluster.inside],
        "estimated": bool(cluster.estimated),
        "tried": {"weights": out.array(cluster.tried_weights), "cq": out.array(cluster.tried_cq)},
        "walk": {
            "rows": out.array(walk.rows),
            "energy": out.array(walk.energy),
            "conductance": out.array(walk.conductance),
            "weights": out.array(walk.weights),
        },
        "region": {
            "weights": out.array(region.weights),
            "exemplars": out.array(region.exemplars.values),
            "is_member": out.array(region.is_member),
            "reach": store_number(region.reach),
            "centre": None if region.centre is None else out.array(region.centre),
            "inner": store_number(region.inner),
            "outer": store_number(region.outer),
        },
    }


def _store_pc(pc: PC | Cluster, out: Writer) -> dict[str, Any]:
    return {
        "weights": out.array(pc.weights),
        "cq": store_number(pc.cq),
        "cq1": store_number(pc.cq1),
        "cq2": store_number(pc.cq2),
    }


class ResultRestorer:
    """Rebuilds a result, and checks each array against the table, since compiled kernels do not."""

    def __init__(self, parts: Reader, preparation: Preparation, n_rows: int) -> None:
        self._parts, self._preparation, self._n_rows = parts, preparation, n_rows
        features = preparation.features
        self._owner = np.repeat([f.position for f in features], [f.width for f in features])

    def result(self, stored: dict[str, Any]) -> Result:
        clusters = tuple(self._cluster(cluster, weak=False) for cluster in stored["clusters"])
        weak = tuple(self._cluster(cluster, weak=True) for cluster in stored["weak"])
        outers = [outer for cluster in clusters + weak for outer in cluster.inside]
        require(all(0 <= outer < len(clusters) for outer in outers), "a cluster lies inside an unknown one")
        return Result(
            clusters=clusters,
            weak=weak,
            history=self._parts.array(stored["history"], float).reshape(-1, 2),
            n_rows=self._n_rows,
            n_searched=int(stored["rows_searched"]),
            seed=int(stored["seed"]),
            stopped=bool(stored["stopped"]),
            notes=tuple(map(str, stored["notes"])),
            advice=str(stored["advice"]),
        )

    def _cluster(self, stored: dict[str, Any], weak: bool) -> Cluster:
        members = self._rows(stored["members"])
        require(len(members), "a cluster has no rows")
        tried_cq = self._shaped(stored["tried"]["cq"], None)
        tried_weights = self._parts.array(stored["tried"]["weights"], float)
        return Cluster(
            members=members,
            weights=self._weights(stored["weights"]),
            cq=float(stored["cq"]),
            cq1=float(stored["cq1"]),
            cq2=float(stored["cq2"]),
            pcs=tuple(self._pc(pc) for pc in stored["pcs"]),
            evidence=self._evidence(stored["evidence"]),
            inside=tuple(map(int, stored["inside"])),
            weak=weak,
            estimated=bool(stored["estimated"]),
            tried_weights=tried_weights.reshape(len(tried_cq), len(self._preparation.columns)),
            tried_cq=tried_cq,
            walk=self._walk(stored["walk"]),
            region=self._region(stored["region"]),
        )

    def _pc(self, stored: dict[str, Any]) -> PC:
        return PC(
            weights=self._weights(stored["weights"]),
            cq=float(stored["cq"]),
            cq1=float(stored["cq1"]),
            cq2=float(stored["cq2"]),
            recovery=float(stored["recovery"]),
        )

    def _evidence(self, stored: dict[str, Any]) -> Evidence:
        return Evidence(
            kind=str(stored["kind"]),
            z=float(stored["z"]),
            chance=float(stored["chance"]),
            observed=int(stored["observed"]),
            expected=int(stored["expected"]),
            strong=bool(stored["strong"]),
        )

    def _walk(self, stored: dict[str, Any]) -> Walk:
        rows = self._rows(stored["rows"])
        return Walk(
            rows=rows,
            energy=self._shaped(stored["energy"], len(rows)),
            conductance=self._shaped(stored["conductance"], len(rows)),
            weights=self._weights(stored["weights"]),
        )

    def _region(self, stored: dict[str, Any]) -> Region:
        width = len(self._owner)
        values = self._shaped(stored["exemplars"], None, width, dtype=np.float32)
        require(len(values), "a cluster has no exemplars")
        return Region(
            weights=self._weights(stored["weights"]),
            exemplars=VectorSpace(
                values, self._owner, len(self._preparation.columns), self._preparation.metric
            ),
            is_member=self._shaped(stored["is_member"], len(values), dtype=bool),
            reach=float(stored["reach"]),
            centre=stored["centre"] and self._shaped(stored["centre"], width, dtype=np.float32),
            inner=float(stored["inner"]),
            outer=float(stored["outer"]),
        )

    def _weights(self, name: str) -> np.ndarray:
        return self._shaped(name, len(self._preparation.columns))

    def _rows(self, name: str) -> np.ndarray:
        rows = self._shaped(name, None, dtype=np.intp)
        require(((rows >= 0) & (rows < self._n_rows)).all(), "a cluster has rows that the table lacks")
        return rows

    def _shaped(self, name: str, *shape: int | None, dtype: Any = float) -> np.ndarray:
        array = self._parts.array(name, dtype)
        fits = array.ndim == len(shape) and all(
            n in (None, got) for n, got in zip(shape, array.shape, strict=True)
        )
        require(fits, "an array has the wrong shape")
        return array
