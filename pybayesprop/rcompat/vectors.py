"""Vectors of tables, for the functions whose R code happens to take them."""

import inspect
from collections.abc import Callable
from functools import wraps
from itertools import pairwise
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from pybayesprop import _checks
from pybayesprop._errors import InputError
from pybayesprop._progress import progress
from pybayesprop._typing import Floats
from pybayesprop.rcompat.htest import HTest, HTestWithEstimate

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def vectorised(
    *names: str,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Let these arguments of a function of one table be vectors, which are recycled as in R.

    The result has R's layout: all the lower limits, and then all the upper ones.
    """

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(function)
        def face(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
            # Binding the arguments takes longer than most of these intervals do.
            if all(map(np.isscalar, (*arguments, *keywords.values()))):
                return function(*arguments, **keywords)
            bound = inspect.signature(function).bind(*arguments, **keywords)
            bound.apply_defaults()
            vectors = {name: _vector(name, bound.arguments[name]) for name in names}
            if all(vector.size == 1 for vector in vectors.values()):
                return function(*arguments, **keywords)
            return cast(_Result, _joined(_each_result(function, bound.arguments, vectors), vectors))

        return face

    return decorate


def _vector(name: str, value: object) -> Floats:
    values = _checks.numbers(name, value)
    if not values.size or values.size != max(values.shape, default=1):
        raise ValueError(f"{name} must be a number or a vector of them, got shape {values.shape}")
    return values.ravel()


def _each_result(
    function: Callable[..., Any], arguments: dict[str, Any], vectors: dict[str, Floats]
) -> list[Any]:
    sizes = sorted(vector.size for vector in vectors.values())
    if any(longer % shorter for shorter, longer in pairwise(sizes)):
        got = ", ".join(f"{name} {vector.size}" for name, vector in vectors.items())
        raise ValueError(f"each vector's length must divide those of the longer ones, got {got}")
    results = []
    for row in progress(range(sizes[-1]), description="intervals"):
        values = {name: vector.item(row % vector.size) for name, vector in vectors.items()}
        try:
            results.append(function(**arguments | values))
        except InputError as error:
            size = vectors[error.argument].size if error.argument in vectors else sizes[-1]
            raise error._at((row % size,) if size > 1 else ()) from None
    return results


def _joined(results: list[Any], vectors: dict[str, Floats]) -> HTest:
    limits = np.ravel([result.conf_int for result in results], order="F")
    levels = vectors["conf_level"]
    level = levels if levels.size > 1 else levels.item()
    if not isinstance(results[0], HTestWithEstimate):
        return HTest(limits, level)
    # The estimate does not depend on the level, so R has one for each table.
    tables = max(vector.size for name, vector in vectors.items() if name != "conf_level")
    estimates = np.array([result.estimate for result in results[:tables]])
    return HTestWithEstimate(limits, level, estimates if tables > 1 else estimates.item())
