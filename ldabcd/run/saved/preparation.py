"""A preparation in a saved run.

Every stored name is spelt out here, so that renaming an attribute cannot change the format.
"""

from __future__ import annotations

from typing import Any

from ldabcd.data.prepare import Feature, Preparation
from ldabcd.data.scaling import Scale
from ldabcd.parameters import PARAMETERS
from ldabcd.run.saved.archive import require
from ldabcd.run.saved.cells import store_number


def store_preparation(preparation: Preparation) -> dict[str, Any]:
    return {
        "columns": list(preparation.columns),
        "metric": preparation.metric,
        "features": [_store_feature(feature) for feature in preparation.features],
    }


def restore_preparation(stored: dict[str, Any]) -> Preparation:
    columns = tuple(map(str, stored["columns"]))
    features = tuple(_restore_feature(feature, columns) for feature in stored["features"])
    require(features and stored["metric"] in PARAMETERS["metric"].choices, "its features are not valid")
    return Preparation(columns=columns, features=features, metric=stored["metric"])


def _store_feature(feature: Feature) -> dict[str, Any]:
    if (scale := feature.scale) is None:
        return {"column": int(feature.position), "levels": list(feature.levels)}
    return {
        "column": int(feature.position),
        "scale": {
            "centre": store_number(scale.centre),
            "spread": store_number(scale.spread),
            "bend": store_number(scale.bend),
            "bent_centre": store_number(scale.bent_centre),
            "bent_spread": store_number(scale.bent_spread),
        },
    }


def _restore_feature(stored: dict[str, Any], columns: tuple[str, ...]) -> Feature:
    position = int(stored["column"])
    require(0 <= position < len(columns), "a feature is not among its columns")
    if "levels" in stored:
        return Feature(position=position, name=columns[position], levels=tuple(map(str, stored["levels"])))
    scale = Scale(
        centre=float(stored["scale"]["centre"]),
        spread=float(stored["scale"]["spread"]),
        bend=float(stored["scale"]["bend"]),
        bent_centre=float(stored["scale"]["bent_centre"]),
        bent_spread=float(stored["scale"]["bent_spread"]),
    )
    return Feature(position=position, name=columns[position], scale=scale)
