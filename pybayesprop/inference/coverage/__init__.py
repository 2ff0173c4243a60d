"""The exact frequentist coverage of intervals that compare two proportions."""

from pybayesprop.inference.coverage._results import Coverage, CoverageSummary, coverage

__all__ = ["Coverage", "CoverageSummary", "coverage"]
