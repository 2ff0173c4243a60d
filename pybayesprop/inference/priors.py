"""Priors, and the reading of a ``prior`` argument."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from pybayesprop import _checks
from pybayesprop._errors import LocatedError
from pybayesprop._typing import Floats

MIN_SHAPE = 1e-6


def _exact_shape(name: str, value: float | str) -> Fraction:
    if isinstance(value, str):
        try:
            nearest = float(Decimal(value))
        except (InvalidOperation, ValueError):
            raise TypeError(f"{name} must be a number or a decimal string, got {value!r}") from None
    else:
        nearest = _checks.number(name, value)
    check_shapes(name, nearest)
    return Fraction(Decimal(value)) if isinstance(value, str) and nearest else Fraction(nearest)


def check_shapes(name: str, value: object) -> Floats:
    """Shapes of beta priors, as an array."""
    shapes = _checks.numbers(name, value)
    valid = (shapes == 0) | ((shapes >= MIN_SHAPE) & (shapes <= _checks.MAX_COUNT))
    rule = f"be a prior shape, 0 or from {MIN_SHAPE:.0e} to {_checks.MAX_COUNT:.0e}"
    _checks.require(valid, name, rule, shapes)
    return shapes


@dataclass(frozen=True, init=False, repr=False)
class Beta:
    """The beta prior, with density proportional to ``p**(a - 1) * (1 - p)**(b - 1)``.

    Parameters
    ----------
    a, b : float or str
        Shapes. Zero is allowed as long as the data make the posterior proper. A string such as
        ``"0.1"`` makes the oracle use that decimal, and not the nearest double.

    Examples
    --------
    >>> bp.proportion(3, 10, prior=bp.Beta(2, 8)).mean()
    0.25
    """

    a: float
    b: float
    _exact: tuple[Fraction, Fraction] = field(compare=False)

    def __init__(self, a: float | str, b: float | str) -> None:
        exact = _exact_shape("a", a), _exact_shape("b", b)
        object.__setattr__(self, "a", float(exact[0]))
        object.__setattr__(self, "b", float(exact[1]))
        object.__setattr__(self, "_exact", exact)

    def __repr__(self) -> str:
        return f"Beta({_checks.show(self.a)}, {_checks.show(self.b)})"


BetaPriorLike: TypeAlias = str | Beta | Sequence[str | Beta]

NAMED_BETAS = {"jeffreys": Beta(0.5, 0.5), "uniform": Beta(1, 1)}


def exact_shapes(prior: Beta) -> tuple[Fraction, Fraction]:
    """The shapes as the user gave them, for the oracle."""
    return prior._exact


def _one_beta(prior: object) -> Beta:
    if isinstance(prior, Beta):
        return prior
    if isinstance(prior, str):
        return NAMED_BETAS[_checks.choice("prior", prior, NAMED_BETAS)]
    raise TypeError(f"prior must be 'jeffreys', 'uniform' or a Beta(a, b), got {prior!r}")


def beta_priors(prior: object, groups: int) -> tuple[Beta, ...]:
    """One beta prior for each group."""
    if isinstance(prior, str) or not isinstance(prior, Sequence):
        return (_one_beta(prior),) * groups
    priors = tuple(_one_beta(item) for item in prior)
    if len(priors) != groups:
        raise ValueError(f"prior must have one entry a group ({groups}), got {len(priors)}")
    return priors


def describe(priors: Sequence[Beta]) -> str:
    """The priors in words, such as "Jeffreys Beta(0.5, 0.5)"."""
    names = {NAMED_BETAS["jeffreys"]: "Jeffreys ", NAMED_BETAS["uniform"]: "uniform "}
    shown = priors[:1] if len(set(priors)) == 1 else priors
    return ", ".join(f"{names.get(prior, '')}{prior}" for prior in shown)


def posterior_shapes(
    name: str, successes: Floats, trials: Floats, a: Floats | float, b: Floats | float
) -> tuple[Floats, Floats]:
    """The shapes after a Beta(a, b) prior meets the data; ``name`` is that of ``successes``."""
    # The failures come first, so that a small b is not rounded away in trials + b.
    shapes = np.asarray(successes + a), np.asarray((trials - successes) + b)
    if (improper := (shapes[0] == 0) | (shapes[1] == 0)).any():
        position = _checks.first_position(improper)
        x, n = (np.broadcast_to(v, improper.shape)[position] for v in (successes, trials))
        lacking = "success" if shapes[0][position] == 0 else "failure"
        raise LocatedError(
            name,
            position,
            f"leaves the posterior improper: a prior shape of 0 needs at least one {lacking}, "
            f"got {_checks.show(x)} of {_checks.show(n)}",
        )
    return shapes
