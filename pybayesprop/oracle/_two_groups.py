"""The oracle's public functions for two groups."""

from collections.abc import Callable

from mpmath import mp

from pybayesprop import _checks
from pybayesprop.inference.priors import BetaPriorLike
from pybayesprop.oracle import _arguments
from pybayesprop.oracle._arguments import Exact
from pybayesprop.oracle._hpd import hpd_interval
from pybayesprop.oracle._intervals import lower_tail, tail_interval, upper_tail
from pybayesprop.oracle._measures import Difference, LogOddsRatio, LogRatio, LogRiskRatio, Measure
from pybayesprop.oracle._precision import Number, rounded, working

# A ratio is handled through its logarithm.
_RATIOS = ("risk_ratio", "odds_ratio")
_MEASURES: dict[str, type[Measure]] = {
    "difference": Difference,
    "risk_ratio": LogRiskRatio,
    "odds_ratio": LogOddsRatio,
    "log_risk_ratio": LogRiskRatio,
    "log_odds_ratio": LogOddsRatio,
}


def _law(x1: int, n1: int, x2: int, n2: int, measure: str, prior: BetaPriorLike) -> Measure:
    X, Y = _arguments.posteriors([("x1", x1, "n1", n1), ("x2", x2, "n2", n2)], prior)
    return _MEASURES[_checks.choice("measure", measure, _MEASURES)](X, Y)


def _on_scale(t: Exact, measure: str) -> Number:
    point = _arguments.point(t)
    return mp.log(max(point, 0)) if measure in _RATIOS else point


def _density(law: Measure, measure: str) -> Callable[[Number], Number]:
    return law.ratio_pdf if measure in _RATIOS and isinstance(law, LogRatio) else law.pdf


def interval(
    x1: int,
    n1: int,
    x2: int,
    n2: int,
    measure: str = "difference",
    prior: BetaPriorLike = "jeffreys",
    level: Exact = 0.95,
    digits: int = 30,
    *,
    kind: str = "tail",
) -> tuple[Number, Number]:
    """The posterior interval for a measure of group 1 against group 2.

    Parameters
    ----------
    x1, n1, x2, n2 : int
        Successes and trials in each group.
    measure : str
        "difference", "risk_ratio", "odds_ratio", "log_risk_ratio" or "log_odds_ratio".
    prior : str, Beta or sequence of these
        One prior for both groups, or one for each.
    level : float or str
        The posterior mass. A float means that exact double, and a string the decimal.
    digits : int
        The number of significant digits that are right.
    kind : {"tail", "hpd"}
        Equal tails, or highest density. The latter needs a density with a single peak.

    Returns
    -------
    low, high : mpmath.mpf

    Raises
    ------
    ArithmeticError
        If the digits cannot be confirmed.

    Examples
    --------
    >>> from mpmath import nstr
    >>> low, high = bp.oracle.interval(1, 10, 5, 10, "odds_ratio", "uniform", digits=12)
    >>> nstr(low, 12), nstr(high, 12)
    ('0.0172636841924', '1.10000862176')
    """
    law, mass = _law(x1, n1, x2, n2, measure, prior), _arguments.level(level)
    _checks.choice("kind", kind, ("tail", "hpd"))
    with working(_arguments.digits(digits)):
        if kind == "tail":
            low, high = tail_interval(law, mass)
        else:
            low, high = hpd_interval(law, _density(law, measure), mass)
        if measure in _RATIOS:
            low, high = mp.exp(low), mp.exp(high)
        return rounded(low), rounded(high)


def cdf(
    t: Exact,
    x1: int,
    n1: int,
    x2: int,
    n2: int,
    measure: str = "difference",
    prior: BetaPriorLike = "jeffreys",
    digits: int = 30,
) -> Number:
    """The posterior probability that the measure is at most ``t``.

    ``t`` is a float, a decimal string or an mpf. The other arguments are those of `interval`.

    Examples
    --------
    >>> print(float(bp.oracle.cdf("-0.5", 0, 0, 0, 0, prior="uniform")))
    0.125
    """
    law = _law(x1, n1, x2, n2, measure, prior)
    with working(_arguments.digits(digits)):
        return rounded(lower_tail(law, _on_scale(t, measure)))


def sf(
    t: Exact,
    x1: int,
    n1: int,
    x2: int,
    n2: int,
    measure: str = "difference",
    prior: BetaPriorLike = "jeffreys",
    digits: int = 30,
) -> Number:
    """The posterior probability that the measure exceeds ``t``; the arguments are as in `cdf`.

    Examples
    --------
    >>> print(float(bp.oracle.sf("1e400", 0, 0, 0, 0, "risk_ratio", "uniform") * 10**400))
    0.5
    """
    law = _law(x1, n1, x2, n2, measure, prior)
    with working(_arguments.digits(digits)):
        return rounded(upper_tail(law, _on_scale(t, measure)))


def pdf(
    t: Exact,
    x1: int,
    n1: int,
    x2: int,
    n2: int,
    measure: str = "difference",
    prior: BetaPriorLike = "jeffreys",
    digits: int = 30,
) -> Number:
    """The posterior density of the measure at ``t``; the arguments are as in `cdf`.

    At an end of the support it is the limit from inside, and at a pole it is infinite.

    Examples
    --------
    >>> print(float(bp.oracle.pdf(2, 0, 0, 0, 0, "risk_ratio", "uniform")))
    0.125
    """
    law = _law(x1, n1, x2, n2, measure, prior)
    with working(_arguments.digits(digits)):
        if measure in _RATIOS and _arguments.point(t) < 0:
            return mp.zero
        return rounded(_density(law, measure)(_on_scale(t, measure)))


def prob_greater(
    x1: int, n1: int, x2: int, n2: int, prior: BetaPriorLike = "jeffreys", digits: int = 30
) -> Number:
    """The posterior probability that p1 exceeds p2; the arguments are as in `interval`.

    Examples
    --------
    >>> print(float(bp.oracle.prob_greater(2, 2, 0, 2, prior="uniform")))
    0.95
    """
    return sf(0, x1, n1, x2, n2, "difference", prior, digits)
