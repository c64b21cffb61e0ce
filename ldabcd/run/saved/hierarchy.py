"""The hierarchy in a saved run: its groups, and the dividers that they and the clusters share."""

from __future__ import annotations

from typing import Any

import numpy as np

from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.run.saved.archive import Writer, require
from ldabcd.run.saved.cells import store_number
from ldabcd.run.saved.engine_parts import Arrays, restore_evidence, restore_votes, store_evidence, store_walk


class HierarchyWriter:
    """Numbers each divider as steps name it."""

    def __init__(self, out: Writer) -> None:
        self._out = out
        self._numbers: dict[Divider, int] = {}

    def step(self, step: Step) -> dict[str, Any]:
        number = self._numbers.setdefault(step.divider, len(self._numbers))
        return {"divider": number, "parts": sorted(map(int, step.parts))}

    def groups(self, roots: dict[str, Group]) -> dict[str, Any]:
        """Every group by its key, given the roots by theirs."""
        stored, waiting = {}, list(roots.items())
        for key, group in waiting:
            stored[key] = {
                "step": self.step(group.step) if group.step else None,
                "evidence": store_evidence(group.evidence),
                "walk": store_walk(group.walk, self._out) if group.walk else None,
                "priority": store_number(group.priority),
                "supported": bool(group.supported),
                "votes": store_number(group.votes),
            }
            waiting += [(f"{key}{side}", half) for side, half in enumerate(group.halves or ())]
        return stored

    def dividers(self) -> list[dict[str, Any]]:
        """Call this last."""
        array = self._out.array
        return [
            {
                "dimensions": array(divider.dimensions),
                "origin": array(divider.origin),
                "axes": None if divider.axes is None else array(divider.axes),
                "prototypes": array(divider.prototypes),
                "part_of": array(divider.part_of),
                "whiteners": None if divider.whiteners is None else array(divider.whiteners),
                "diagonal": divider.whiteners is not None and divider.whiteners.ndim == 2,
                "penalties": array(divider.penalties),
                "means": array(divider.means),
                "reach": array(divider.reach),
            }
            for divider in self._numbers
        ]


class HierarchyRestorer:
    def __init__(self, arrays: Arrays, dividers: list[dict[str, Any]]) -> None:
        self._arrays = arrays
        self._dividers = [self._divider(stored) for stored in dividers]

    def step(self, stored: dict[str, Any]) -> Step:
        require(0 <= stored["divider"] < len(self._dividers), "a group has an unknown divider")
        divider, parts = self._dividers[stored["divider"]], frozenset(map(int, stored["parts"]))
        require(all(0 <= part < len(divider.reach) for part in parts), "a group has an unknown part")
        return Step(divider, parts)

    def roots(self, stored: dict[str, Any], n_searched: int) -> dict[str, Group]:
        """The tree's root under the empty key, and those of the clusters beside it."""
        groups = {
            key: Group(
                step=self.step(group["step"]) if group["step"] else None,
                evidence=restore_evidence(group["evidence"]),
                walk=self._arrays.walk(group["walk"], n_searched) if group["walk"] else None,
                priority=float(group["priority"]),
                supported=bool(group["supported"]),
                votes=restore_votes(group),
            )
            for key, group in stored.items()
        }
        roots = {key: group for key, group in groups.items() if not key.endswith(("0", "1"))}
        for key, group in groups.items():
            require(group.step or key in roots, "a group has no divider")
            if f"{key}0" in groups or group.supported:
                group.halves = groups[f"{key}0"], groups[f"{key}1"]
        return roots

    def _divider(self, stored: dict[str, Any]) -> Divider:
        shaped, width = self._arrays.shaped, self._arrays.width
        dimensions = self._arrays.positions(stored["dimensions"], width)
        axes = stored["axes"] and shaped(stored["axes"], len(dimensions), None, dtype=np.float32)
        n_axes = len(dimensions) if axes is None else axes.shape[1]
        prototypes, reach = shaped(stored["prototypes"], None, n_axes), shaped(stored["reach"], None)
        part_of = self._arrays.positions(stored["part_of"], len(reach))
        require(0 < len(prototypes) == len(part_of), "a divider has no parts")
        whitener = (n_axes,) if stored["diagonal"] else (n_axes, n_axes)
        return Divider(
            dimensions=dimensions,
            origin=shaped(stored["origin"], len(dimensions), dtype=np.float32),
            axes=axes,
            prototypes=prototypes,
            part_of=part_of,
            whiteners=stored["whiteners"] and shaped(stored["whiteners"], len(prototypes), *whitener),
            penalties=shaped(stored["penalties"], len(prototypes)),
            means=shaped(stored["means"], len(reach), width, dtype=np.float32),
            reach=reach,
        )
