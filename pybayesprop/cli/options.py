"""The options that subcommands share."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Sequence

from pybayesprop.inference import prior_spellings
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.effect_measures import MEASURES
from pybayesprop.inference.kinds import INTERVAL_KINDS
from pybayesprop.tables import numbers

_LISTS = ("--weights", "--prior", "--over", "--method", "--measure", "--p1", "--p2")
_NEGATIVE = re.compile(r"-\.?\d")
_ONE_NUMBER = re.compile(r"[-+\u2212]?\.?\d[-+\d./eE]*,?")


def add_level_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--level",
        type=probability,
        default=0.95,
        help="probability inside an interval, as 0.9 or 90%% (default: 0.95)",
    )


def add_direction_option(parser: ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--direction",
        type=str.casefold,
        choices=("greater", "less"),
        default="greater",
        help=f"{meaning} (default: greater)",
    )


def add_workers_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=_workers,
        metavar="N",
        help="threads for large jobs; no result depends on it (default: one a core)",
    )


def _workers(text: str) -> int:
    if not (text.strip().isdecimal() and int(text) >= 1):
        raise ArgumentTypeError(f"must be a whole number, at least 1, got {text.strip()!r}")
    return int(text)


def add_posterior_options(
    parser: ArgumentParser,
    kinds: Sequence[str] = tuple(INTERVAL_KINDS),
    forms: str = prior_spellings.FORMS,
) -> None:
    parser.add_argument(
        "--prior",
        action="append",
        help=f"{forms}; one for all groups, or one for each (default: jeffreys)",
    )
    add_level_option(parser)
    parser.add_argument(
        "--kind",
        type=str.casefold,
        choices=kinds,
        default="tail",
        help="; ".join(f"{kind}: {INTERVAL_KINDS[kind].meaning}" for kind in kinds)
        + " (default: tail)",
    )


def words(texts: Sequence[str]) -> list[str]:
    """The items of an option that may be repeated, or may list several."""
    return re.split(r"[\s,;]+", " ".join(texts).strip(" ,;").casefold())


def prior_line(distribution: Distribution) -> str:
    return f"Prior: {distribution._prior_label}"


def regroup(arguments: Sequence[str]) -> list[str]:
    """Prepare for argparse, which takes -1/2 for an option and cannot tell where a list ends."""
    grouped: list[str] = []
    for word in arguments:
        option, _, value = grouped[-1].partition("=") if grouped else ("", "", "")
        if grouped and grouped[-1] in _LISTS and not word.startswith("--"):
            grouped[-1] += f"={word}"
        elif _continues(option, value, word):
            grouped[-1] += f" {word}"
        else:
            grouped.append(f" {word}" if _NEGATIVE.match(word) else word)
    return grouped


def _continues(option: str, value: str, word: str) -> bool:
    if option in ("--prior", "--over"):
        return prior_spellings.looks_like_prior(word)
    if option == "--measure":
        return all(item.replace("-", "_") in MEASURES for item in words([word]))
    if option == "--method":
        return word[:1].isalpha()
    if option in ("--p1", "--p2"):  # a whole number is a count of trials
        return _ONE_NUMBER.fullmatch(word) is not None and not word.isdecimal()
    # A list with commas is complete, so that counts may follow it.
    is_open = "," not in value or value.endswith(",")
    return option == "--weights" and is_open and _ONE_NUMBER.fullmatch(word) is not None


def _as_option(read: Callable[[str], float]) -> Callable[[str], float]:
    """Keep the message of ``read``, which argparse drops from a plain ValueError."""

    def read_option(text: str) -> float:
        try:
            return read(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return read_option


real = _as_option(numbers.real)
share = _as_option(numbers.share)
probability = _as_option(numbers.level)
