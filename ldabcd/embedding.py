"""A flat picture of a fitted model's objects, with or without coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np

from ldabcd.analysis.projection import project
from ldabcd.engine.core.object_spaces import ObjectSpace
from ldabcd.errors import InputError
from ldabcd.estimator import LDABCD, fitted_of


def embed(model: LDABCD, X: Any, weights: Any = None) -> np.ndarray:
    """Place objects in a plane so that their distances follow the model's dissimilarity.

    Your own dissimilarities are projected by classical scaling, and tables by PCA.

    Parameters
    ----------
    model : LDABCD
        A fitted model.
    X : objects, table or stack of matrices
        As for ``predict``; with ``metric="precomputed"``, the stack that was fitted.
    weights : array of shape (n_weights,), default=None
        The PC to look through, such as a cluster's ``weights``. If unset, all weights are 1.

    Returns
    -------
    ndarray of shape (n_objects, 2)
    """
    fitted = fitted_of(model)
    space = fitted.space_of(X)
    if fitted.stack and space.n_rows != fitted.stack.n_rows:
        raise InputError("Projecting needs the dissimilarities among the objects. Pass the fitted stack.")
    try:
        pc = np.ones(space.n_weights) if weights is None else np.asarray(weights, float)
    except (TypeError, ValueError):
        pc = np.empty(0)
    if pc.shape != (space.n_weights,) or not np.all((pc >= 0) & (pc <= 1)) or not pc[space.active].any():
        raise InputError(
            f"weights must be {space.n_weights} numbers from 0 to 1, not all 0; got {weights!r}."
        )
    if table := space.as_table():
        projection = project(table, pc)
        axes = projection.points[:, : projection.n_axes]
    else:
        axes = space.coordinates(pc) if space.n_rows else np.zeros((0, 2))
    unit = space.metric.unit if isinstance(space, ObjectSpace) else 1
    return unit * np.pad(axes.astype(float), ((0, 0), (0, 2)))[:, :2]
