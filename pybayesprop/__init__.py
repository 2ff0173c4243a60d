"""Exact Bayesian inference for proportions."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from pybayesprop import agresti, dfba, propcis
from pybayesprop._errors import AccuracyWarning, RDifferenceWarning
from pybayesprop._workers import set_workers
from pybayesprop.agresti import diffCI, diffCIhpd, orCI, riskCI
from pybayesprop.dfba import *  # noqa: F403
from pybayesprop.inference.adaptive import (
    AdaptiveAnalysis,
    adaptive,
    adaptive_power,
    adaptive_power_curve,
)
from pybayesprop.inference.compare import Comparison, compare
from pybayesprop.inference.contrast import contrast
from pybayesprop.inference.coverage import Coverage, CoverageSummary, coverage
from pybayesprop.inference.distribution import Distribution, Interval
from pybayesprop.inference.intrinsic import (
    IntrinsicPrior,
    IntrinsicTest,
    TrainingSensitivity,
    equality_test,
    minimal_training_size,
    point_null_test,
)
from pybayesprop.inference.nonresponse import (
    NonresponsePosterior,
    NonresponseSensitivity,
    nonresponse,
    nonresponse_dirichlet,
)
from pybayesprop.inference.priors import Beta, Howard, LogitNormal
from pybayesprop.inference.proportion import proportion
from pybayesprop.inference.score import score_interval
from pybayesprop.propcis import *  # noqa: F403
from pybayesprop.rcompat.stream import RStream

if _TYPE_CHECKING:
    from pybayesprop.published import Verification, VerifiedFigure, verify

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "AdaptiveAnalysis",
    "Beta",
    "Comparison",
    "Coverage",
    "CoverageSummary",
    "Distribution",
    "Howard",
    "Interval",
    "IntrinsicPrior",
    "IntrinsicTest",
    "LogitNormal",
    "NonresponsePosterior",
    "NonresponseSensitivity",
    "RDifferenceWarning",
    "RStream",
    "TrainingSensitivity",
    "Verification",
    "VerifiedFigure",
    "adaptive",
    "adaptive_power",
    "adaptive_power_curve",
    "agresti",
    "compare",
    "contrast",
    "coverage",
    "dfba",
    "diffCI",
    "diffCIhpd",
    "equality_test",
    "minimal_training_size",
    "nonresponse",
    "nonresponse_dirichlet",
    "orCI",
    "point_null_test",
    "propcis",
    "proportion",
    "riskCI",
    "score_interval",
    "set_workers",
    "verify",
]
__all__ += dfba.__all__
__all__ += propcis.__all__


def __getattr__(name: str) -> _Any:
    # mpmath is slow to import, and few programs need it.
    if name == "oracle":
        return _import_module(f"{__name__}.{name}")
    if name in ("verify", "Verification", "VerifiedFigure"):
        return getattr(_import_module(f"{__name__}.published"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
