"""Check an R script against pybayesprop: replay the calls that it logged, and compare.

``pybayesprop golden recorder`` prints the R file that writes such a log.
"""

from pybayesprop.golden._check import Report, check
from pybayesprop.golden._replay import Outcome

__all__ = ["Outcome", "Report", "check"]
