"""A preparation in a saved run.

Every stored name is spelt out here, so that renaming an attribute cannot change the format.
"""

from __future__ import annotations

from typing import Any, get_args

from ldabcd.data.cells import Notation
from ldabcd.data.columns.cycles import Cycle
from ldabcd.data.columns.feature import Feature, Indicator
from ldabcd.data.columns.gaps import Gaps
from ldabcd.data.prepare import Preparation
from ldabcd.data.scaling import Scale
from ldabcd.parameters import PARAMETERS
from ldabcd.run.saved.archive import require
from ldabcd.run.saved.cells import restore_numbers, store_numbers

_SCALE = ("centre", "spread", "bend", "bent_centre", "bent_spread")
_CYCLE = ("period", "origin", "start")
_NOTATIONS = {name for part in get_args(Notation) for name in get_args(part)}


def store_preparation(preparation: Preparation) -> dict[str, Any]:
    return {
        "columns": list(preparation.columns),
        "metric": preparation.metric,
        "features": [_store_feature(feature) for feature in preparation.features],
    } | ({} if preparation.person is None else {"person": int(preparation.person)})


def restore_preparation(stored: dict[str, Any]) -> Preparation:
    columns = tuple(map(str, stored["columns"]))
    features = tuple(_restore_feature(feature, columns) for feature in stored["features"])
    require(features and stored["metric"] in PARAMETERS["metric"].choices, "its features are not valid")
    person = int(stored["person"]) if "person" in stored else None
    require(person is None or 0 <= person < len(columns), "its identifier is not among its columns")
    return Preparation(columns=columns, features=features, metric=stored["metric"], person=person)


def _store_feature(feature: Feature) -> dict[str, Any]:
    stored: dict[str, Any] = {"column": int(feature.position)}
    if feature.levels:
        stored["levels"] = list(feature.levels)
    else:
        stored["notation"] = feature.notation
    if feature.scale:
        stored["scale"] = store_numbers(feature.scale, _SCALE)
    if feature.indicators:
        stored["indicators"] = [{"column": int(i.position), "cut": i.cut} for i in feature.indicators]
    if feature.gaps.codes:
        stored["missing"] = list(feature.gaps.codes)
    if feature.gaps.blank_is_zero:
        stored["blank_is_zero"] = True
    if feature.cycle:
        stored["cycle"] = store_numbers(feature.cycle, _CYCLE)
    if feature.step:
        stored["step"] = feature.step
    if feature.copies:
        stored["copies"] = [_store_feature(copy) for copy in feature.copies]
    return stored


def _restore_feature(stored: dict[str, Any], columns: tuple[str, ...]) -> Feature:
    def column(part: dict[str, Any]) -> tuple[int, str]:
        position = int(part["column"])
        require(0 <= position < len(columns), "a feature is not among its columns")
        return position, columns[position]

    feature = Feature(
        *column(stored),
        scale=Scale(**restore_numbers(stored["scale"], _SCALE)) if "scale" in stored else None,
        levels=tuple(map(str, stored.get("levels", ()))),
        notation=stored.get("notation", "number" if "levels" in stored else "cell-by-cell"),
        indicators=tuple(
            Indicator(*column(part), float(part["cut"])) for part in stored.get("indicators", ())
        ),
        copies=tuple(_restore_feature(copy, columns) for copy in stored.get("copies", ())),
        gaps=Gaps(tuple(map(str, stored.get("missing", ()))), bool(stored.get("blank_is_zero"))),
        cycle=Cycle(**restore_numbers(stored["cycle"], _CYCLE)) if "cycle" in stored else None,
        step=float(stored.get("step", 0)),
    )
    fits = feature.positions[0] == feature.position and all(c.width == feature.width for c in feature.copies)
    require(
        fits and (feature.scale or feature.levels) and feature.notation in _NOTATIONS,
        "a feature is not valid",
    )
    require(not feature.cycle or feature.cycle.period > 0, "a feature's period is not valid")
    return feature
