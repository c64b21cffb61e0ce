"""Convex pieces, which may overlap: Gaussian mixtures of several sizes."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.mixture import Mixture, fit_mixture, k_means, parameters_of_component
from ldabcd.engine.core.view import View


def mixture_pieces(view: View) -> list[np.ndarray]:
    """The labels of the mixture with the best BIC, and of the next finer one.

    In more than a few columns real groups are far from normal, and BIC is a poor guide: there every coarse
    mixture is proposed as well.
    """
    n, width = view.points.shape
    fits: list[Mixture] = []
    best = 0
    for count in tuning.MIXTURE_COUNTS:
        coarse = count <= tuning.COARSE_COUNT
        least = tuning.TILE_ROWS if coarse else tuning.ROWS_A_PARAMETER * parameters_of_component(width)
        if n < count * least or (not coarse and len(fits) > best + 2):
            break
        fits.append(fit_mixture(view.points, k_means(view.points, count, 3 if coarse else 2)[0], view.floor))
        best = min(range(len(fits)), key=lambda place: fits[place].bic)
    return [
        fit.labels
        for place, fit in enumerate(fits)
        if place in (best, best + 1)
        or (width > tuning.FLAT_COLUMNS and len(fit.means) <= tuning.COARSE_COUNT)
    ]
