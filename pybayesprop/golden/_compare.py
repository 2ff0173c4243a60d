"""Comparing a result with another, field by field, and a printed report line by line."""

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pybayesprop.rcompat.results import RList, python_name

_REMARK = re.compile(r"\s\[[^\[\]]*\]$")
_NOTE_LABEL = "Note:"
_TRUTH_AS_NUMBERS = {"TRUE": "1", "FALSE": "0"}

# The absolute error allowed in a field, given our value of it.
Allowed = Callable[[str, Any], ArrayLike]


def differing_fields(
    theirs: Any, ours: Any, allowed: Allowed, field: str = ""
) -> Iterator[tuple[str, str]]:
    """Each field of R's result that ours does not match, and how."""
    if isinstance(theirs, list) and isinstance(ours, list | tuple) and len(theirs) == len(ours):
        for their_item, item in zip(theirs, ours, strict=True):
            yield from differing_fields(their_item, item, allowed, field)
    elif not isinstance(theirs, dict):
        if detail := vector_difference(theirs, ours, lambda vector: allowed(field, vector)):
            yield field, detail
    elif not hasattr(ours, "keys"):  # a data frame need not be a Mapping
        yield field, "a list in R, but not here"
    else:
        names = {python_name(key): key for key in ours.keys()}  # noqa: SIM118
        for r_name, value in theirs.items():
            name = python_name(r_name)
            path = f"{field}${name}" if field else name
            if name in names:
                yield from differing_fields(value, ours[names[name]], allowed, path)
            else:
                yield path, "missing here"


def _vector(value: Any) -> NDArray[Any]:
    """An array in which NA, of whatever type, is NaN. A matrix of one cell is that cell."""
    array = np.ravel(value) if np.size(value) == 1 else np.atleast_1d(value)
    if array.dtype != object:
        return array
    items = [np.nan if item is None else item for item in array.flat]
    numeric = all(isinstance(item, int | float) for item in items)
    return np.array(items, dtype=float if numeric else object).reshape(array.shape)


def vector_difference(
    reference: Any, value: Any, allowed: Callable[[Any], ArrayLike], source: str = "in R"
) -> str | None:
    """How our value departs from one that ``source`` describes, or None if it does not."""
    if isinstance(reference, list):
        return f"a list of {len(reference)} without names {source}, but not here"
    if isinstance(value, Mapping):
        return f"a list here, but not {source}"
    theirs, ours = _vector(reference), _vector(value)
    if theirs.shape != ours.shape:
        return f"shape {theirs.shape} {source}, {ours.shape} here"
    same = theirs.astype(object) == ours.astype(object)
    if theirs.dtype.kind == "f" and ours.dtype.kind in "iuf":
        with np.errstate(invalid="ignore"):
            close = np.abs(theirs - ours) <= np.asarray(allowed(ours))
        same |= close & np.isfinite(theirs) & np.isfinite(ours)
    same |= (theirs != theirs) & (ours != ours)
    if same.all():
        return None
    at = int(np.argmin(same))
    where = f" at index {at} ({np.count_nonzero(~same)} of {same.size} differ)" * (same.size > 1)
    return f"{theirs.item(at)!r} {source}, {ours.item(at)!r} here{where}"


def report_difference(report: tuple[str, ...], r_result: Any, ours: RList) -> str | None:
    """Print R's own numbers in our report, so that the text can be compared letter for letter."""
    numbers = {python_name(k): v for k, v in r_result.items()} if isinstance(r_result, dict) else {}
    alike = {
        name: value
        for name, value in numbers.items()
        if name in ours and _is_alike(value, ours[name])
    }
    printed = str(dataclasses.replace(ours, **alike)).splitlines()
    lines = [line for line in printed if not _REMARK.fullmatch(" " + line.strip())]
    expected = "\n".join(report).rstrip().splitlines()
    for number, (theirs, line) in enumerate(zip_longest(expected, lines, fillvalue=""), start=1):
        if not _is_same_line(theirs.rstrip(), line):
            return f"line {number} is {theirs.rstrip()!r} in R, {line!r} here"
    return None


def _is_same_line(theirs: str, ours: str) -> bool:
    plain = _REMARK.sub("", ours).rstrip()
    words = theirs.split()
    if words[:1] == plain.split()[:1] == [_NOTE_LABEL]:  # a note is in our own words
        return True
    if _TRUTH_AS_NUMBERS.keys().isdisjoint(words):
        return theirs in (ours, plain)
    # R prints a logical as it was given, and pads it to another width than a number.
    return [_TRUTH_AS_NUMBERS.get(word, word) for word in words] == plain.split()


def _is_alike(theirs: Any, ours: Any) -> bool:
    """Whether R's value is numeric, and can stand in for ours in a report."""
    return (
        isinstance(theirs, float | np.ndarray)
        and isinstance(ours, int | float | np.ndarray)
        and np.asarray(theirs).dtype.kind == "f"
        and np.shape(theirs) == np.shape(ours)
        and bool((np.isfinite(theirs) | ~np.isfinite(ours)).all())
    )
