"""Small inputs for testing one stage of the guided search at a time."""

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings

SETTINGS = Settings.of({})


def seen(X):
    """A table's space, sample, and view under all columns. One scale for all keeps its shapes."""
    X = X - np.nanmean(X, axis=0)
    space = VectorSpace.of(X / np.nanstd(X, axis=0).max())
    sample = Sample.of(space, 0)
    return space, sample, View.of(sample, np.arange(len(X)), sample.salience, SETTINGS.beta)


def normal_groups(centres, rows_each=100, seed=0):
    """Groups of spread 1, in random order as a search's sample is, and their labels."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(range(len(centres)), rows_each))
    return rng.normal(np.array(centres, float)[labels]), labels


def sides(mask):
    return np.flatnonzero(mask), np.flatnonzero(~mask)
