"""A printed figure, how to recompute it, and what might explain a difference."""

import tomllib
from collections.abc import Callable, Sequence
from importlib import import_module, resources
from typing import Any, NamedTuple, TypeAlias

from pybayesprop.published._noise import Noise

# A float from the library, or an mpmath number from the oracle; the type tells the route.
Value: TypeAlias = Any


class Cause(NamedTuple):
    """A known slip. It is reported only if ``compute`` reproduces the print."""

    text: str  # completes "<text> gives <value>"
    compute: Callable[[], Value]
    noise: Callable[[], Noise] | None = None
    printed: str | None = None  # another number of the paper, where that is the evidence


class Figure(NamedTuple):
    """Nothing is computed until it is asked for. ``noise`` is set if the paper simulated."""

    label: str
    printed: str
    compute: Callable[[], Value]
    noise: Callable[[], Noise] | None = None
    causes: Sequence[Cause] = ()


class Skipped(NamedTuple):
    label: str
    printed: str
    reason: str


def load(paper: str) -> dict[str, Any]:
    source = resources.files(__package__) / "data" / f"{paper}.toml"
    return tomllib.loads(source.read_text(encoding="utf-8"))


def oracle() -> Any:
    """Imported late, since mpmath is slow to load."""
    return import_module("pybayesprop.oracle")


def part(compute: Callable[[], Sequence[Value]], index: int) -> Callable[[], Value]:
    return lambda: compute()[index]
