"""A result in a saved run.

Every stored name is spelt out here, so that renaming an attribute cannot change the format.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ldabcd.data.prepare import Preparation
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.region import Region
from ldabcd.model.cluster import PC, Cluster, Result
from ldabcd.model.membership import Boundary
from ldabcd.model.pieces import Pieces
from ldabcd.run.saved.archive import Reader, Writer, require
from ldabcd.run.saved.cells import restore_numbers, store_number, store_numbers
from ldabcd.run.saved.engine_parts import Arrays, restore_evidence, restore_votes, store_evidence, store_walk
from ldabcd.run.saved.hierarchy import HierarchyRestorer, HierarchyWriter

_QUALITIES = ("cq", "cq1", "cq2")


def store_result(result: Result, out: Writer) -> dict[str, Any]:
    tree = HierarchyWriter(out)
    return {
        **_store_level(result, out, tree),
        "supported": _store_level(result.supported, out, tree) if result.supported else None,
        "groups": tree.groups({"": result.hierarchy} | result.beside) if result.hierarchy else None,
        "dividers": tree.dividers(),
    }


def _store_level(result: Result, out: Writer, tree: HierarchyWriter) -> dict[str, Any]:
    return {
        "clusters": [_store_cluster(cluster, out, tree) for cluster in result.clusters],
        "weak": [_store_cluster(cluster, out, tree) for cluster in result.weak],
        "history": out.array(result.history),
        "rows_searched": int(result.n_searched),
        "seed": int(result.seed),
        "stopped": bool(result.stopped),
        "notes": list(result.notes),
        "advice": result.advice,
    }


def _store_cluster(cluster: Cluster, out: Writer, tree: HierarchyWriter) -> dict[str, Any]:
    return {
        "members": out.array(cluster.members),
        **_store_pc(cluster, out),
        "pcs": [{**_store_pc(pc, out), "recovery": store_number(pc.recovery)} for pc in cluster.pcs],
        "evidence": store_evidence(cluster.evidence),
        "votes": store_number(cluster.votes),
        "inside": [int(outer) for outer in cluster.inside],
        "estimated": bool(cluster.estimated),
        "tried": {"weights": out.array(cluster.tried_weights), "cq": out.array(cluster.tried_cq)},
        "walk": store_walk(cluster.walk, out),
        "key": cluster.key,
        "number": cluster.number,
        "region": _store_region(cluster.region, out, tree),
    }


def _store_region(region: Boundary, out: Writer, tree: HierarchyWriter) -> dict[str, Any]:
    if isinstance(region, Pieces):
        return {
            "wholes": [_store_region(whole, out, tree) for whole in region.wholes],
            "positions": list(region.positions),
            "steps": [*map(tree.step, region.steps)],
        }
    if isinstance(region, Branch):
        return {
            "steps": [tree.step(step) for step in region.steps],
            "weights": out.array(region.weights),
            "centre": out.array(region.centre),
            "covering": bool(region.covering),
        }
    assert isinstance(region, Region)  # a Run is on a table
    return {
        "weights": out.array(region.weights),
        "exemplars": out.array(cast(VectorSpace, region.exemplars).values),
        "is_member": out.array(region.is_member),
        "reach": store_number(region.reach),
        "centre": None if region.centre is None else out.array(region.centre),
        "inner": store_number(region.inner),
        "outer": store_number(region.outer),
    }


def _store_pc(pc: PC | Cluster, out: Writer) -> dict[str, Any]:
    return {"weights": out.array(pc.weights), **store_numbers(pc, _QUALITIES)}


class ResultRestorer:
    """Rebuilds a result. Version 1 has no hierarchy, so its keys are optional."""

    def __init__(self, parts: Reader, preparation: Preparation, n_rows: int) -> None:
        self._parts, self._preparation, self._n_rows = parts, preparation, n_rows
        self._arrays = Arrays(parts, len(preparation.columns), len(preparation.owner))

    def result(self, stored: dict[str, Any]) -> Result:
        self._tree = HierarchyRestorer(self._arrays, stored.get("dividers", []))
        supported = self._level(stored["supported"]) if stored.get("supported") else None
        result = self._level(stored)
        beside = self._tree.roots(stored["groups"], result.n_searched) if stored.get("groups") else {}
        root = beside.pop("") if stored.get("groups") else None
        keys = {cluster.key for level in (result, supported or result) for cluster in level.clusters} - {None}
        require(keys <= set(stored.get("groups") or ()), "a cluster is an unknown group")
        outside = {f"({p})" for p, c in enumerate((supported or result).clusters) if c.key is None}
        require({key.lstrip("01") for key in beside} in (set(), outside), "a cluster is an unknown group")
        numbers = {result.number(position) for position in range(len(result.clusters))}
        require(
            len(numbers) == len(result.clusters) and min(numbers, default=0) >= 0, "a number is not valid"
        )
        supported = supported and replace(supported, hierarchy=root, beside=beside)
        return replace(result, hierarchy=root, beside=beside, supported=supported)

    def _level(self, stored: dict[str, Any]) -> Result:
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
        members = self._arrays.positions(stored["members"], self._n_rows)
        require(len(members) or not self._n_rows, "a cluster has no rows")
        tried_cq = self._arrays.shaped(stored["tried"]["cq"], None)
        tried_weights = self._parts.array(stored["tried"]["weights"], float)
        return Cluster(
            members=members,
            **self._pc(stored),
            pcs=tuple(PC(**self._pc(pc), recovery=float(pc["recovery"])) for pc in stored["pcs"]),
            evidence=restore_evidence(stored["evidence"]),
            inside=tuple(map(int, stored["inside"])),
            weak=weak,
            estimated=bool(stored["estimated"]),
            tried_weights=tried_weights.reshape(len(tried_cq), len(self._preparation.columns)),
            tried_cq=tried_cq,
            walk=self._arrays.walk(stored["walk"], self._n_rows),
            region=self._region(stored["region"]),
            votes=restore_votes(stored),
            key=None if stored.get("key") is None else str(stored["key"]),
            number=None if stored.get("number") is None else int(stored["number"]),
        )

    def _pc(self, stored: dict[str, Any]) -> dict[str, Any]:
        return {"weights": self._arrays.weights(stored["weights"]), **restore_numbers(stored, _QUALITIES)}

    def _region(self, stored: dict[str, Any]) -> Boundary:
        width = self._arrays.width
        if "wholes" in stored:
            wholes = tuple(cast(Region | Branch, self._region(whole)) for whole in stored["wholes"])
            require(0 < len(wholes) == len(stored["positions"]), "a cluster is made of unknown ones")
            steps = tuple(map(self._tree.step, stored["steps"]))
            return Pieces(wholes, tuple(map(int, stored["positions"])), steps)
        if "steps" in stored:
            return Branch(
                steps=tuple(map(self._tree.step, stored["steps"])),
                weights=self._arrays.weights(stored["weights"]),
                centre=self._arrays.shaped(stored["centre"], width, dtype=np.float32),
                covering=bool(stored["covering"]),
            )
        values = self._arrays.shaped(stored["exemplars"], None, width, dtype=np.float32)
        require(len(values), "a cluster has no exemplars")
        return Region(
            weights=self._arrays.weights(stored["weights"]),
            exemplars=self._preparation.space_of_matrix(values),
            is_member=self._arrays.shaped(stored["is_member"], len(values), dtype=bool),
            centre=stored["centre"] and self._arrays.shaped(stored["centre"], width, dtype=np.float32),
            **restore_numbers(stored, ("reach", "inner", "outer")),
        )
