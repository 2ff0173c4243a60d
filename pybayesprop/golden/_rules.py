"""How a call is judged: each topic under ``_topics`` gives a `Rule` for each of its functions.

Whatever can excuse a mismatch is given a `Case`, which holds nothing that the Python function
returned, raised or warned of. A faulty function therefore cannot excuse itself.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden._log import Call

if TYPE_CHECKING:
    from pybayesprop.rcompat.stream import RStream

# Mismatches that belong to no field of the result.
OUTCOME = "<outcome>"  # one side fails and the other does not
REPORT = "<report>"
WARNING = "<warning>"


@dataclass(frozen=True, eq=False)
class Case:
    """What the log says of a call. ``case[name]`` is an argument."""

    call: Call
    arguments: Mapping[str, Any]  # as Python takes them, with the defaults
    seeded: bool

    def __getitem__(self, name: str) -> Any:
        return self.arguments[name]

    @property
    def r_failed(self) -> bool:
        return self.call.error is not None

    def stream(self) -> "RStream | None":
        """A fresh copy of the generator that R had, if R drew from it and the replay is seeded."""
        from pybayesprop.rcompat.stream import RStream

        random = self.call.random
        if random is None or not self.seeded:
            return None
        state = random.state or RStream(random.seed or 0).random_seed[1:].tolist()
        return RStream.from_random_seed([random.kind, *state])


@dataclass(frozen=True, eq=False)
class Run:
    """What the Python function does with a case."""

    case: Case
    result: Any
    refusal: str | None
    warnings: tuple[Warning | str, ...]


Test = Callable[[Case], bool]
# The absolute error allowed in a field (named "" for a bare vector), given our value of it.
Tolerance = Callable[[Run, str, Any], ArrayLike]


def rounding(run: Run, field: str, ours: Any) -> ArrayLike:
    """The tolerance where R is deterministic: only the order of arithmetic differs."""
    allowed: ArrayLike = 1e-12 * np.abs(ours) + 1e-15
    return allowed


class Near(NamedTuple):
    """A recomputed value that is known only to within an absolute error."""

    value: Any
    allowed: ArrayLike


@dataclass(frozen=True)
class Difference:
    """A kind of departure from R, under its name in docs/r-differences.md.

    Where it ``applies``, it explains mismatches in ``fields``. If it is ``announced``, it also
    explains an RDifferenceWarning of its kind. In ``blurred`` it explains nothing, but R's value
    is too rough to confirm ours, so these fields must match the recomputation too.
    """

    kind: str
    applies: Test
    fields: tuple[str, ...] = ("",)
    announced: bool = True
    blurred: tuple[str, ...] = ()


def r_fails(kind: str, where: Test) -> Difference:
    """Valid input on which R stops with an error."""
    return Difference(kind, lambda case: case.r_failed and where(case), (OUTCOME,), announced=False)


def r_stops_in(kind: str, *origins: str) -> Difference:
    """A failure that no rule foresees, known by the R function that the log says raised it."""
    return r_fails(kind, lambda case: case.call.origin in origins)


def r_may_err(kind: str, where: Test) -> Difference:
    """Input on which a warning is due, although R's draws may happen to serve."""
    return Difference(kind, where, ())


def _has_wrapped_numbers(case: Case) -> bool:
    times = {"difftime", "Date", "POSIXct"}
    return any(
        each.storage == "list" or times.intersection(each.classes)
        for each in case.call.types.values()
    )


WRAPPED_NUMBERS = r_fails("wrapped-numbers", _has_wrapped_numbers)


@dataclass(frozen=True)
class Rule:
    """How to make and judge the calls of one function.

    Attributes
    ----------
    accepts
        Whether the arguments lie in the documented range. Outside it a refusal is ``bad-input``,
        and no other difference applies.
    recompute
        The right values of the fields, worked out from the case without the Python function. They
        judge its result where a difference says that R's cannot. A value may be a `Near`.
    refusals
        The documented reasons to refuse arguments that are in range.
    always_seeded, seeded
        With ``always_seeded``, the generator that a call recorded is passed as ``seed=``. A
        function that is also replayed without a seed gives its seeded rule as ``seeded``.
    tables
        The arguments that are tables, and so stay matrices even if they have only one cell.
    face
        The Python function, if its package's module has none of that name.
    """

    accepts: Test = lambda case: True
    recompute: Callable[[Case], Mapping[str, Any]] = lambda case: {}
    tolerance: Tolerance = rounding
    differences: tuple[Difference, ...] = ()
    refusals: tuple[Difference, ...] = ()
    always_seeded: bool = False
    seeded: "Rule | None" = None
    tables: tuple[str, ...] = ()
    face: Callable[..., Any] | None = None
