"""The scikit-learn estimator, and the ways between it and a run."""

from ldabcd.estimator.answers import fitted_of
from ldabcd.estimator.clusterer import LDABCD, estimator_of, run_of

__all__ = ["LDABCD", "estimator_of", "fitted_of", "run_of"]
