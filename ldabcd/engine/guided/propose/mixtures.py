"""Convex pieces, which may overlap: Gaussian mixtures of several sizes."""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.points.mixture import Mixture, fit_mixture, k_means, parameters_of_component
from ldabcd.engine.points.view import View


def mixture_ladders(view: View, most: float = math.inf) -> list[tuple[int, ...]]:
    """Rising numbers of components, up to ``most``, among each of which BIC is to choose.

    In more than a few columns real groups are far from normal, and BIC is a poor guide: there each coarse
    mixture is proposed by itself.
    """
    n, width = view.points.shape
    coarse = tuple(k for k in tuning.COARSE_MIXTURES if n >= k * tuning.TILE_ROWS)
    fine = tuple(
        k for k in tuning.FINE_MIXTURES if n >= k * tuning.ROWS_A_PARAMETER * parameters_of_component(width)
    )
    coarse, fine = (tuple(k for k in counts if k <= most) for counts in (coarse, fine))
    ladders = [coarse + fine] if width <= tuning.FLAT_COLUMNS else [fine, *((k,) for k in coarse)]
    return [ladder for ladder in ladders if ladder]


def mixture_pieces(view: View, ladder: tuple[int, ...]) -> list[np.ndarray]:
    """The labels of the mixture with the best BIC, and of the next finer one."""
    fits: list[Mixture] = []
    best = 0
    for count in ladder:
        if count in tuning.FINE_MIXTURES and len(fits) > best + 2:
            break
        fits.append(fit_mixture(view.points, k_means(view.points, count, starts=3)[0], view.floor))
        best = min(range(len(fits)), key=lambda place: fits[place].bic)
    return [fit.labels for fit in fits[best : best + 2]]
