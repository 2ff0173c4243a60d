"""The figures printed in the sources of this package, and their verification."""

from pybayesprop.published._results import Verification, VerifiedFigure
from pybayesprop.published._verify import verify

__all__ = ["Verification", "VerifiedFigure", "verify"]
