"""The Wald intervals of PropCIs, plain and adjusted."""

from typing import Any

import numpy as np

from pybayesprop.golden import _ranges
from pybayesprop.golden._habits import over_vectors
from pybayesprop.golden._rules import OUTCOME, Case, Difference, Rule, Test
from pybayesprop.inference.intervals.large_sample import gap
from pybayesprop.inference.intervals.matched_pairs import net_change
from pybayesprop.inference.intervals.normal import Estimate, critical_square, share


def _fields(case: Case, estimate: Estimate, *, least: float | None = None) -> dict[str, Any]:
    """With ``least``, the limits are cut to the range from there to 1."""
    limits = estimate.wald_limits(critical_square(case["conf_level"]))
    return {
        "conf_int": limits if least is None else np.clip(limits, least, 1),
        "estimate": estimate.value,
    }


def _add_four(case: Case) -> dict[str, Any]:
    return _fields(case, share(case["x"], case["n"], 2), least=0)


def _add_z2(case: Case) -> dict[str, Any]:
    added = critical_square(case["conf_level"]) / 2
    return _fields(case, share(case["x"], case["n"], added), least=0)


def _two_groups(case: Case) -> dict[str, Any]:
    # The case has the face's own default, which R cannot confirm, since it stops without one.
    is_default = case.call.package == "PropCIs" and "adjust" not in case.call.arguments
    added = 1 if is_default or case["adjust"] == "AC" else 0
    return _fields(case, gap(case["x1"], case["n1"], case["x2"], case["n2"], added))


def _pairs(case: Case) -> dict[str, Any]:
    return _fields(case, net_change(case["b"], case["c"], case["n"]))


def _adjusted_pairs(case: Case) -> dict[str, Any]:
    return _fields(case, net_change(case["b"], case["c"], case["n"], 0.5), least=-1)


def _can_divide(case: Case) -> bool:
    return bool(case["adjust"] == "AC" or min(case["n1"], case["n2"]) > 0)


def _lacks_adjust(case: Case) -> bool:
    return case.r_failed and "adjust" not in case.call.arguments


def _takes(*relations: Test, **ranges: _ranges.Range) -> Test:
    return _ranges.takes(*relations, conf_level=_ranges.confidence_level, **ranges)


RULES = {
    "add4ci": Rule(_takes(_ranges.one_count), _add_four),
    "addz2ci": Rule(_takes(_ranges.one_count), _add_z2),
    "wald2ci": Rule(
        _takes(_ranges.two_counts, _can_divide, adjust=_ranges.one_of("AC", "Wald")),
        _two_groups,
        differences=(Difference("default-adjust", _lacks_adjust, (OUTCOME,)),),
    ),
    "diffpropci.mp": Rule(_takes(_ranges.changed_pairs), _adjusted_pairs),
    "diffpropci.Wald.mp": Rule(_takes(_ranges.changed_pairs, n=_ranges.positive), _pairs),
}
RULES |= over_vectors(RULES, "wald2ci", "x1", "n1", "x2", "n2", "conf_level")
RULES |= over_vectors(RULES, "diffpropci.Wald.mp", "b", "c", "n", "conf_level")
