"""The R functions on Alan Agresti's web site, under their own names."""

from pybayesprop.agresti._bayes import diffCI, diffCIhpd, orCI, riskCI

__all__ = ["diffCI", "diffCIhpd", "orCI", "riskCI"]
