"""The R packages whose calls can be replayed. Each is one entry here, and its rules are topics."""

import importlib
import inspect
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from pybayesprop._door import door
from pybayesprop.golden._rules import Rule
from pybayesprop.rcompat.results import python_name


class RPackage(NamedTuple):
    """All that the recorder, the replay and the help texts know of a package."""

    name: str
    topics: tuple[str, ...]  # the modules of ``_topics`` that hold its rules
    version: str | None = None  # the one that is followed; R's own packages have none
    faces: str = ""  # the module that has its functions, unless each rule brings its own
    inner_steps: tuple[str, ...] = ()  # exported by R, but of no use alone
    keeps_labels: bool = False  # a count's name or shape, as from table(), passes to its results
    is_pasted: bool = False  # scripts define its functions themselves, so it has no version
    unlogged: tuple[str, ...] = ()  # faces whose R functions give no value to compare

    @property
    def title(self) -> str:
        return f"{self.name}'s functions" if self.is_pasted else self.name

    def face(self, function: str) -> Callable[..., Any]:
        found: Callable[..., Any] = getattr(
            importlib.import_module(self.faces), python_name(function)
        )
        return found


PACKAGES = {
    package.name: package
    for package in (
        RPackage(
            "DFBA",
            topics=("beta_contrast", "dfba_beta", "pairs", "power", "ranks"),
            version="0.1.0",
            faces="pybayesprop.dfba",
        ),
        RPackage(
            "PropCIs",
            topics=("bayes_intervals", "score", "wald"),
            version="0.3-0",
            faces="pybayesprop.propcis",
            inner_steps=("acceptbin", "limit", "z2stat"),
            keeps_labels=True,
        ),
        RPackage(
            "Agresti",
            topics=("agresti",),
            faces="pybayesprop.agresti",
            is_pasted=True,
            unlogged=("scoreci", "TangoCI"),
        ),
        RPackage("base", topics=("formatting", "sample")),
        RPackage("stats", topics=("stream",)),
    )
}
# The recorder logs the calls to these.
FOLLOWED = tuple(package for package in PACKAGES.values() if package.faces)


def followed_names(conjunction: str) -> str:
    """The followed packages as a phrase, such as "A, B and C"."""
    *others, last = (package.title for package in FOLLOWED)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


@cache
def rules() -> dict[str, Rule]:
    """Every rule, by ``package::function``. A log can reach no other function."""
    found: dict[str, Rule] = {}
    for package in PACKAGES.values():
        for topic in package.topics:
            module = importlib.import_module(f"pybayesprop.golden._topics.{topic}")
            found |= {f"{package.name}::{name}": rule for name, rule in module.RULES.items()}
    return found


def _signatures(package: RPackage) -> list[str]:
    """As R code, the argument names by which the recorder knows each pasted function."""
    entries = []
    for name in rules():
        owner, _, function = name.partition("::")
        if owner == package.name:
            parameters = inspect.signature(package.face(function)).parameters.values()
            names = " ".join(each.name for each in parameters if each.kind != each.KEYWORD_ONLY)
            entries.append(f'"{function}({names})" = "{owner}"')
    return entries


@door
def recorder() -> str:
    """The R code that logs a script's calls, for `check`. Save it, and source it before the script.

    Examples
    --------
    >>> from pybayesprop import golden
    >>> 'source("recorder.R")' in golden.recorder()
    True
    """
    template = files("pybayesprop.golden").joinpath("recorder.R").read_text("ascii")
    quoted = ", ".join(f'"{package.name}"' for package in FOLLOWED if not package.is_pasted)
    pasted = (entry for package in FOLLOWED if package.is_pasted for entry in _signatures(package))
    return (
        template.replace("@NAMES@", followed_names("and"))
        .replace("@PACKAGES@", quoted)
        .replace("@PASTED@", ",\n    ".join(pasted))
    )
