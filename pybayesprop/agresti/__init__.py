"""The R functions on Alan Agresti's web site, under their own names."""

from pybayesprop.agresti._bayes import diffCI, diffCIhpd, orCI, riskCI
from pybayesprop.agresti._score import diffscoreci, orscoreci, riskscoreci

__all__ = ["diffCI", "diffCIhpd", "diffscoreci", "orCI", "orscoreci", "riskCI", "riskscoreci"]
