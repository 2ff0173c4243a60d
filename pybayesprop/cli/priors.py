"""The text of ``--prior``."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pybayesprop.cli import numbers
from pybayesprop.inference.priors import NAMED_BETAS, Beta


class Family(NamedTuple):
    build: Callable[..., object]
    usage: str
    sizes: tuple[int, ...]  # how many numbers it may be given


NAMES = tuple(NAMED_BETAS)
FAMILIES = {"beta": Family(Beta, "beta(a,b)", (2,))}

FORMS = ", ".join([*NAMES, *(family.usage for family in FAMILIES.values())]) + " or a,b"

_NUMBER = r"[-+.\d][^\s,;()]*"
_ONE_PRIOR = re.compile(
    rf"(?:(?P<name>[a-z][a-z_-]*)\s*(?:\((?P<values>[^()]*)\))?|(?P<pair>{_NUMBER}\s*,\s*{_NUMBER}))"
    r"(?:[\s,;]+|$|(?<=\s))"
)


def looks_like_prior(word: str) -> bool:
    match = _ONE_PRIOR.fullmatch(word.casefold())
    if match is None:
        return False
    return match["name"] in NAMES or bool(match["pair"] or match["values"])


def parse_prior(texts: Sequence[str] | None) -> Any:
    """The ``prior`` argument of the library: one prior, or a list with one a group."""
    text = ";".join(texts or ["jeffreys"]).strip()
    priors: list[object] = []
    rest = text.casefold()
    while rest or not priors:
        if not (match := _ONE_PRIOR.match(rest)):
            raise ValueError(f"--prior must be {FORMS}, got {text!r}")
        priors.append(_build(match["name"] or "beta", match["values"] or match["pair"], text))
        rest = rest[match.end() :]
    return priors[0] if len(priors) == 1 else priors


def _build(name: str, values: str | None, text: str) -> object:
    if name in NAMES and values is None:
        return name
    family = FAMILIES.get(name)
    words = values.split(",") if values else []
    if family is None or len(words) not in family.sizes:
        raise ValueError(f"--prior must be {FORMS}, got {text!r}")
    try:
        parameters = [numbers.real(word) for word in words]
    except ValueError as error:
        raise ValueError(f"--prior {text}: a parameter {error}") from None
    try:
        return family.build(*parameters)
    except ValueError as error:
        raise ValueError(f"--prior {text}: {error}") from None
