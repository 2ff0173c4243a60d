"""Arguments read exactly: a float is that double, and a string is that decimal."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

from mpmath import mp

from pybayesprop import _checks
from pybayesprop.inference.priors import beta_priors, exact_shapes, posterior_shapes
from pybayesprop.oracle._beta import BetaLaw
from pybayesprop.oracle._precision import Number, real

Exact: TypeAlias = float | str | Fraction | Decimal | Number

MAX_EXPONENT = 100_000


def _read(name: str, value: object) -> Fraction | float:
    """A fraction, or a float for NaN and the infinities."""
    if isinstance(value, str):
        try:
            value = Decimal(value)
        except InvalidOperation:
            raise TypeError(f"{name} must be a number or a decimal string, got {value!r}") from None
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite():
        if abs(value.adjusted()) > MAX_EXPONENT:
            raise ValueError(f"{name} must have an exponent within {MAX_EXPONENT}, got {value}")
        return Fraction(value)
    if isinstance(value, mp.mpf) and mp.isfinite(value):
        size = abs(int(value.man)) * Fraction(2) ** int(value.exp)
        return -size if value < 0 else size
    nearest = _checks.number(name, value)
    return Fraction(nearest) if mp.isfinite(nearest) else nearest


def fraction(name: str, value: object) -> Fraction:
    exact = _read(name, value)
    if isinstance(exact, float):
        _checks.require(False, name, "be finite", exact)
    return Fraction(exact)


def point(value: object, scale: int = 1) -> Number:
    """``scale`` times the argument t, with enough digits to keep its distance from an integer."""
    if isinstance(value, mp.mpf) and not mp.isnan(value):
        return mp.fmul(value, scale, exact=True)
    exact = _read("t", value)
    if isinstance(exact, float):
        _checks.require(not mp.isnan(exact), "t", "be a number", exact)
        return mp.mpf(exact)
    with mp.extraprec((exact * scale).numerator.bit_length()):
        return real(exact * scale)


def level(value: object) -> Fraction:
    exact = fraction("level", value)
    if not 0 < exact < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, as 0.95 does, got {value}")
    return exact


def digits(value: object) -> int:
    number = _checks.number("digits", value)
    _checks.require(
        number >= 1 and number.is_integer(), "digits", "be a whole number from 1", number
    )
    return int(number)


def groups(**columns: object) -> list[tuple[object, ...]]:
    """Sequences of equal length, as one row a group."""
    lists = []
    for name, column in columns.items():
        if isinstance(column, str) or not isinstance(column, Iterable):
            raise TypeError(f"{name} must be a sequence with one entry a group, got {column!r}")
        lists.append(list(column))
    if len({len(items) for items in lists}) > 1:
        lengths = ", ".join(str(len(items)) for items in lists)
        raise ValueError(f"{', '.join(columns)} must have the same length, got {lengths}")
    return list(zip(*lists, strict=True))


def posteriors(rows: Sequence[tuple[str, object, str, object]], prior: object) -> list[BetaLaw]:
    """Beta(x + a, n - x + b) for each group, given as (name of x, x, name of n, n)."""
    laws = []
    for (x_name, x, n_name, n), beta in zip(rows, beta_priors(prior, len(rows)), strict=True):
        counts = _checks.binomial(
            x_name, _checks.number(x_name, x), n_name, _checks.number(n_name, n)
        )
        posterior_shapes(x_name, *counts, beta.a, beta.b)  # Refuses an improper posterior.
        successes, trials = map(int, counts)
        a, b = exact_shapes(beta)
        laws.append(BetaLaw(successes + a, trials - successes + b))
    return laws
