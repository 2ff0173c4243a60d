"""Checks for one table. Plainly valid numbers skip the array checks, which cost more than most
of these intervals do."""

from typing import cast

from pybayesprop import _checks
from pybayesprop.inference.intervals.normal import SMALLEST_LEVEL, checked_levels
from pybayesprop.rcompat import arguments
from pybayesprop.rcompat.grids import Table


def count(name: str, value: object, *, whole: bool = False) -> float:
    """It may be fractional, as a weighted count is, unless the method needs it ``whole``."""
    if type(value) in (int, float):
        plain = cast(float, value)
        if 0 <= plain <= _checks.MAX_COUNT and plain % 1 == 0:
            return float(plain)
    return float(arguments.counts(name, arguments.number(name, value), whole=whole))


def _trials(name: str, value: object, *, whole: bool = False) -> float:
    n = count(name, value, whole=whole)
    if n < 1:
        arguments.check_trials(name, n)
    return n


def _part(name: str, value: float, total_name: str, total: float) -> float:
    """``value``, which may exceed the total only by rounding."""
    if value % 1 or value > total:
        value = float(arguments.snapped(value, total))
        rule = f"be at most {total_name} = {_checks.show(total)}"
        _checks.require(value <= total, name, rule, value)
    return value


def not_empty(name: str, n: float) -> None:
    if n == 0:
        _checks.require(False, name, "be at least 1 for a Wald interval", n)


def group(x: object, n: object, suffix: str = "", *, whole: bool = False) -> tuple[float, float]:
    successes, trials = count(f"x{suffix}", x, whole=whole), _trials(f"n{suffix}", n, whole=whole)
    return _part(f"x{suffix}", successes, f"n{suffix}", trials), trials


def is_nearly_zero(x: object) -> bool:
    """Whether a valid count is taken as 0, and is not exactly that."""
    return count("x", x) == 0 and arguments.number("x", x) != 0


def table(x1: object, n1: object, x2: object, n2: object) -> Table:
    return group(x1, n1, "1") + group(x2, n2, "2")


def pairs(b: object, c: object, n: object) -> tuple[float, float, float]:
    losses, gains, total = count("b", b), count("c", c), _trials("n", n)
    all_changed = _part("b + c", losses + gains, "n", total) == total
    return losses, gains, losses + gains if all_changed else total


def level(value: object) -> float:
    if type(value) is float and SMALLEST_LEVEL <= value < 1:
        return value
    return float(checked_levels("conf_level", arguments.number("conf_level", value)))
