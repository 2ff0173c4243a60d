"""Numbers and counts as the R faces take them. In R, one number is a vector of length one."""

from typing import Any

import numpy as np

from pybayesprop import _checks
from pybayesprop._typing import Floats

# What arithmetic can leave on a count. A subtraction, as in 1e5 * (1 - 0.99993), leaves the first.
_ABSOLUTE_SLACK, _RELATIVE_SLACK = 1e-9, 1e-14


def column(value: Any) -> Any:
    """The column of a data frame that has only one. Anything else is returned as it is."""
    if hasattr(value, "columns") and len(value.columns) == 1:
        return value[value.columns[0]]
    return value


def aligned(*values: Any) -> tuple[Any, ...]:
    """The arguments of a function whose result has their shape.

    A frame of one column keeps its two axes. Beside a vector it is a vector too, since
    broadcasting would pair every row with every element.
    """
    if not any(hasattr(value, "columns") for value in values):
        return values
    if any(np.ndim(value) == 1 for value in values):
        return tuple(column(value) for value in values)
    return tuple(np.asarray(value) if hasattr(value, "columns") else value for value in values)


def number(name: str, value: object) -> float:
    """One number, bare or as the only element of an array. It may be NaN or infinite."""
    array = _checks.numbers(name, value)
    if array.size != 1:
        raise TypeError(f"{name} must be one number, got an array of shape {array.shape}")
    return float(array.item())


def level(name: str, value: object) -> float:
    return float(_checks.levels(name, number(name, value)))


def snapped(values: Floats | float, targets: Floats | float | None = None) -> Floats:
    """Values that miss their targets only by rounding, put there. The default is whole numbers."""
    targets = np.rint(values) + 0.0 if targets is None else targets  # adding 0 turns -0 into 0
    with np.errstate(invalid="ignore"):
        near = np.abs(values - targets) < _ABSOLUTE_SLACK + _RELATIVE_SLACK * np.abs(targets)
    return np.where(near, targets, values)


def counts(name: str, value: object, *, whole: bool = True) -> Floats:
    """Counts, in which 100 * 0.07 is 7."""
    try:
        value = snapped(_checks.numbers(name, value))
    except TypeError:
        _checks.counts(name, value)  # its refusal has advice for truth values
        raise
    return _checks.counts(name, value, whole=whole)


def binomial(x_name: str, x: object, n_name: str, n: object) -> tuple[Floats, Floats]:
    """Successes and trials, broadcast together. They may be fractional, as weighted counts are."""
    named = {x_name: x, n_name: n}
    successes, trials = _checks.broadcast(
        **{name: counts(name, column(value), whole=False) for name, value in named.items()}
    )
    check_trials(n_name, trials)
    return _checks.binomial(x_name, snapped(successes, trials), n_name, trials, whole=False)


def two_binomials(x1: object, n1: object, x2: object, n2: object) -> tuple[Floats, ...]:
    """The four counts of a table, which may be fractional, broadcast together."""
    if all(type(count) is int for count in (x1, n1, x2, n2)):  # the usual case, quickly
        return _checks.two_binomials(x1, n1, x2, n2)
    first, second = binomial("x1", x1, "n1", n1), binomial("x2", x2, "n2", n2)
    return _checks.broadcast(x1=first[0], n1=first[1], x2=second[0], n2=second[1])


def has_nearly_empty_cell(x: object, n: object) -> bool:
    """Whether any of these valid counts is taken as 0 or as its total, and is not exactly that."""
    if all(isinstance(count, int | float) and count % 1 == 0 for count in (x, n)):
        return False  # the usual case, quickly
    successes, trials = binomial("x", x, "n", n)
    given, total = _checks.numbers("x", column(x)), _checks.numbers("n", column(n))
    missed = ((successes == 0) & (given != 0)) | ((successes == trials) & (given != total))
    return bool(missed.any())


def check_trials(name: str, trials: Floats | float) -> None:
    """Below one trial, the factor N / (N - 1) of the score intervals has no meaning."""
    _checks.require((trials == 0) | (trials >= 1), name, "be 0 or at least 1", trials)
