"""Exact Bayesian inference for proportions."""

from pybayesprop._errors import AccuracyWarning, RDifferenceWarning
from pybayesprop.inference.distribution import Distribution, Interval
from pybayesprop.inference.priors import Beta

__version__ = "0.1.0"

__all__ = ["AccuracyWarning", "Beta", "Distribution", "Interval", "RDifferenceWarning"]
