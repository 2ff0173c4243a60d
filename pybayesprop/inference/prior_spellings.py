"""Priors as text, such as ``beta(2, 8)``."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pybayesprop._errors import InputError
from pybayesprop.inference.mixture_prior import BetaMixture
from pybayesprop.inference.priors import NAMED_BETAS, NAMED_PRIORS, Beta, Howard, LogitNormal
from pybayesprop.tables import numbers


class _Family(NamedTuple):
    build: Callable[..., object]
    usage: str
    parameters: tuple[str, ...]
    sizes: tuple[int, ...]  # how many numbers it takes when none is named


_FAMILIES = {
    "beta": _Family(Beta, "beta(a,b)", ("a", "b"), (2,)),
    "logitnormal": _Family(LogitNormal, "logitnormal(sigma[,rho])", ("sigma", "rho"), (1, 2)),
    "howard": _Family(Howard, "howard(sigma[,a,b,c,d])", ("sigma", "a", "b", "c", "d"), (1, 5)),
}

_MIXTURE_NAMES = ("mixture", "betamixture", "mix")
NAMES = (*NAMED_PRIORS, *_FAMILIES, *_MIXTURE_NAMES)
_MIXTURE_USAGE = "mixture(w,a,b; w,a,b[; robust=w])"

BETA_FORMS = f"{', '.join(NAMED_BETAS)}, beta(a,b) or a,b"
FORMS = (
    f"{', '.join(NAMED_PRIORS)}, beta(a,b) or a,b, {_MIXTURE_USAGE}, "
    f"{_FAMILIES['logitnormal'].usage} or {_FAMILIES['howard'].usage}"
)

ONE_GROUP_FORMS = f"{', '.join(NAMED_PRIORS)}, beta(a,b), {_MIXTURE_USAGE} or logitnormal(sigma)"
MIXTURE_FORMS = f"{', '.join(NAMED_BETAS)}, beta(a,b) or {_MIXTURE_USAGE}"

_NUMBER = r"[-+.\d][^\s,;:()]*"
_ONE_PRIOR = re.compile(
    rf"(?:(?P<name>[a-z][a-z_-]*)\s*(?:\((?P<values>[^()]*)\))?|(?P<pair>{_NUMBER}\s*,\s*{_NUMBER}))"
    r"(?:(?P<joined>\s*:\s*(?=\S))|[\s,;]+|$|(?<=\s))"
)


def looks_like_prior(word: str) -> bool:
    match = _ONE_PRIOR.match(word.casefold())
    if match is None or not (match.end() == len(word) or match["joined"]):
        return False
    return match["name"] in NAMED_PRIORS or bool(match["pair"] or match["values"])


def parse_prior(texts: Sequence[str] | None, option: str = "--prior") -> Any:
    """The ``prior`` argument of the library: one prior, or a list with one for each group."""
    return _one_or_list(_flat(_parse(texts or ["jeffreys"], option, FORMS)))


def parse_betas(texts: Sequence[str], option: str) -> Any:
    """The same, where only beta laws will do."""
    laws = _flat(_parse(texts, option, BETA_FORMS))
    for law in laws:
        if not isinstance(law, Beta) and law not in NAMED_BETAS:
            raise InputError(option, (), f"must be {BETA_FORMS} for this command, got {law}")
    return _one_or_list(laws)


def parse_rival_priors(texts: Sequence[str]) -> list[Any]:
    """Several ``prior`` arguments. Only a colon joins the priors of two groups into one."""
    return [_one_or_list(joined) for joined in _parse(texts, "--prior", FORMS)]


def _flat(priors: list[list[object]]) -> list[object]:
    return [prior for joined in priors for prior in joined]


def _one_or_list(priors: list[object]) -> object:
    return priors[0] if len(priors) == 1 else priors


def _parse(texts: Sequence[str], option: str, forms: str) -> list[list[object]]:
    """The priors in order, with those that a colon joins in one list."""
    text = ";".join(texts).strip()
    priors: list[list[object]] = []
    rest, is_joined = text.casefold(), False
    while rest or not priors:
        match = _ONE_PRIOR.match(rest)
        name = re.sub("[-_]", "", match["name"] or "beta") if match else ""
        values = (match["values"] or match["pair"]) if match else None
        prior: object = name
        if name in _FAMILIES:
            prior = _build(_FAMILIES[name], values or "", option, text)
        elif name in _MIXTURE_NAMES:
            prior = _mixture(values or "", option, text)
        if match is None or (prior == name and (name not in NAMED_PRIORS or values is not None)):
            raise InputError(option, (), f"must be {forms}, got {text!r}")
        if not is_joined:
            priors.append([])
        priors[-1].append(prior)
        rest, is_joined = rest[match.end() :], bool(match["joined"])
    return priors


def _build(family: _Family, values: str, option: str, text: str) -> object:
    words = [word.rpartition("=") for word in values.split(",")] if values.strip() else []
    names = [name.strip() for name, _, _ in words]
    unnamed = names.count("")
    given = [*family.parameters[:unnamed], *names[unnamed:]]
    if not (
        len(set(given)) == len(words)
        and set(family.parameters[: family.sizes[0]]) <= set(given) <= set(family.parameters)
        and (unnamed in family.sizes or any(names))
    ):
        raise InputError(option, (), f"must be written {family.usage}, got {text!r}")
    parameters = {}
    for name, (_, _, word) in zip(given, words, strict=True):
        try:
            parameters[name] = numbers.real(word)
        except ValueError as error:
            raise InputError(option, (), f"{text}: {name} {error}") from None
    try:
        return family.build(**parameters)
    except ValueError as error:
        raise InputError(option, (), f"{text}: {error}") from None


def _mixture(values: str, option: str, text: str) -> BetaMixture:
    """From such as "0.6,19,58; 0.4,3.5,9.4; robust=0.2"."""
    parts = [part.split(",") for part in values.split(";")]
    name, is_named, robust = parts[-1][0].partition("=")
    if is_named and name.strip() == "robust" and len(parts[-1]) == 1:
        parts.pop()
    if not parts or any(len(part) != 3 for part in parts):
        raise InputError(option, (), f"must be written {_MIXTURE_USAGE}, got {text!r}")
    try:
        weights, a, b = zip(*(map(numbers.real, part) for part in parts), strict=True)
        mixture = BetaMixture(weights, a, b)
        return mixture.robustify(numbers.real(robust)) if is_named else mixture
    except InputError as error:
        raise InputError(option, (), f"{text}: {error}") from None
    except ValueError as error:
        raise InputError(option, (), f"{text}: each number {error}") from None
