"""Bayes factors from intrinsic moment priors (Consonni, Forster and La Rocca, 2010)."""

from pybayesprop.inference.intrinsic._prior import IntrinsicPrior
from pybayesprop.inference.intrinsic._sensitivity import TrainingSensitivity
from pybayesprop.inference.intrinsic._tests import IntrinsicTest, equality_test, point_null_test
from pybayesprop.inference.intrinsic._training import minimal_training_size

__all__ = [
    "IntrinsicPrior",
    "IntrinsicTest",
    "TrainingSensitivity",
    "equality_test",
    "minimal_training_size",
    "point_null_test",
]
