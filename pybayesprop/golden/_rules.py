"""How a call is judged: each topic under ``_topics`` gives a `Rule` for each of its functions."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden import _topics
from pybayesprop.golden._log import Call

# Two mismatches that belong to no field of the result.
OUTCOME = "<outcome>"  # one side fails and the other does not
REPORT = "<report>"


@dataclass(frozen=True, eq=False)
class Run:
    """A logged call beside what the same call does here."""

    call: Call
    arguments: Mapping[str, Any]  # under their Python names, with the defaults
    result: Any
    refusal: str | None
    warnings: tuple[str, ...]

    def warned_of(self, kind: str) -> bool:
        return any(f"'{kind}'" in message for message in self.warnings)


# The absolute error allowed in a field (named "" for a bare vector), given our value of it.
Tolerance = Callable[[Run, str, Any], ArrayLike]


def rounding(run: Run, field: str, ours: Any) -> ArrayLike:
    """The tolerance where R is deterministic: only the order of arithmetic differs."""
    allowed: ArrayLike = 1e-12 * np.abs(ours) + 1e-15
    return allowed


@dataclass(frozen=True)
class Difference:
    """A kind of departure from R, under its name in docs/r-differences.md."""

    kind: str
    applies: Callable[[Run], bool]
    fields: tuple[str, ...] = ("",)


@dataclass(frozen=True)
class Rule:
    """How to make and judge the calls of one function.

    With ``always_seeded``, the generator that a call recorded is passed as ``seed=``. A function
    that is also replayed without a seed gives the rule for its seeded replay as ``seeded``.
    """

    face: Callable[..., Any]
    tolerance: Tolerance = rounding
    differences: tuple[Difference, ...] = ()
    always_seeded: bool = False
    seeded: "Rule | None" = None


def warned(kind: str, *fields: str) -> Difference:
    """A difference that the face announces with an RDifferenceWarning."""
    return Difference(kind, lambda run: run.warned_of(kind), fields or ("",))


def r_fails(kind: str, where: Callable[[Run], bool]) -> Difference:
    """Valid input on which R stops with an error."""
    return Difference(kind, lambda run: run.refusal is None and where(run), (OUTCOME,))


def r_stops_in(kind: str, *origins: str) -> Difference:
    """A failure that no rule foresees, known by the R function that raised it.

    A log without R's messages, as in reference/, does not say which that was.
    """
    return r_fails(kind, lambda run: not run.call.error or run.call.origin in origins)


def refused(kind: str, *phrases: str) -> Difference:
    """Input that R lets through, known by a phrase of our refusal."""
    return Difference(kind, lambda run: any(p in (run.refusal or "") for p in phrases), (OUTCOME,))


@cache
def rules() -> dict[str, Rule]:
    """Every topic's rules, by ``package::function``. A log can reach no other function."""
    found: dict[str, Rule] = {}
    for topic in pkgutil.iter_modules(_topics.__path__):
        found |= importlib.import_module(f"{_topics.__name__}.{topic.name}").RULES
    return found
