"""R values, from their JSON form to Python."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_NOT_FINITE = {None: math.nan, "NaN": math.nan, "Inf": math.inf, "-Inf": -math.inf}
DEEPEST = 32
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_ELEMENT_TYPES = {"logical": bool, "integer": float, "double": float, "character": str}


class Opaque(str):
    """An R value that is not data, such as a function. The log holds only its type."""


class Missing(float):
    """R's plain ``NA``, which is a NaN here, so that it cannot be taken for ``NULL``."""


class RType(NamedTuple):
    """What R knows of a value besides its elements."""

    storage: str | None = None  # R's typeof, where the log gives it
    classes: tuple[str, ...] = ()
    units: str | None = None  # of a difftime
    is_labelled: bool = False  # it has names or dimensions, which print() shows
    ordered_levels: tuple[str, ...] = ()  # of an ordered factor


def r_type(node: Any) -> RType:
    """For a node that `decode` has accepted."""
    if not isinstance(node, dict) or not isinstance(attributes := node.get("attributes", {}), dict):
        return RType()
    classes = tuple(map(str, np.atleast_1d(decode(attributes.get("class", ())))))
    units = attributes.get("units") if "difftime" in classes else None
    if units is not None and not (isinstance(units, str) and units in _SECONDS):
        raise ValueError(f"a difftime's units must be one of {', '.join(_SECONDS)}")
    is_labelled = not {"names", "dim", "dimnames"}.isdisjoint(attributes)
    levels = decode(attributes.get("levels", ())) if "ordered" in classes else ()
    return RType(node["type"], classes, units, is_labelled, tuple(map(str, np.atleast_1d(levels))))


def decode(node: Any, depth: int = 0, *, in_seconds: bool = False) -> Any:
    """The Python form of a value whose JSON numbers were all read as floats.

    A vector of length one is a scalar, and any other an array. A list with names, which covers
    data frames, ``htest`` and S4 results, is a dict. A factor gives its labels. NA is NaN
    alone or among numbers, and None elsewhere. A difftime keeps its units, unless ``in_seconds``.
    """
    if depth > DEEPEST:
        raise ValueError(f"values are nested too deeply (over {DEEPEST} levels)")
    if isinstance(node, list):
        kinds = [
            kind for kind, element in _ELEMENT_TYPES.items() if node and type(node[0]) is element
        ]
        if not kinds:
            raise ValueError("a plain array must hold numbers, strings or truth values")
        return _atomic(kinds[-1], node, {})
    if not isinstance(node, dict):
        return node
    kind, values, attributes = node.get("type"), node.get("values"), node.get("attributes", {})
    if not isinstance(kind, str):
        raise ValueError("a value written as an object must have a type")
    if kind != "list" and kind not in _ELEMENT_TYPES:
        return Opaque(kind)
    if not isinstance(values, list) or not isinstance(attributes, dict):
        raise ValueError(f"a value of type {kind} needs an array of values and named attributes")
    vectors = {
        name: np.atleast_1d(decode(attributes[name], depth + 1)).tolist()
        for name in ("names", "dim", "levels", "class")
        if name in attributes
    }
    if kind == "list":
        items = [decode(value, depth + 1, in_seconds=in_seconds) for value in values]
        # Of counts in data frames, PropCIs makes a list of the limits, all under one name.
        if "conf.level" in attributes and all(isinstance(x, float | np.ndarray) for x in items):
            return np.hstack([np.empty(0), *map(np.ravel, items)])
        return _list(items, vectors)
    vector = _atomic(kind, values, vectors)
    if in_seconds and _ELEMENT_TYPES[kind] is float and "levels" not in vectors:
        units = r_type(node).units
        return vector if units is None else vector * _SECONDS[units]
    return vector


def _list(items: list[Any], attributes: dict[str, list[Any]]) -> Any:
    if "names" not in attributes:
        return items
    if "data.frame" in attributes.get("class", []):
        items = [np.atleast_1d(column) for column in items]
    if len(attributes["names"]) != len(items):
        raise ValueError("a list must have as many names as values")
    named: dict[str, Any] = {}
    for name, item in zip(attributes["names"], items, strict=True):
        named.setdefault(str(name), item)  # of repeated names, R's $ finds the first
    return named


def _atomic(kind: str, values: list[Any], attributes: dict[str, list[Any]]) -> Any:
    element = _ELEMENT_TYPES[kind]
    if element is float:
        values = [_NOT_FINITE.get(v, v) if isinstance(v, str | None) else v for v in values]
    for value in values:
        if value is not None and type(value) is not element:
            raise ValueError(f"a {kind} vector cannot hold {value!r:.40}")
    if "levels" in attributes:
        labels = dict(enumerate(attributes["levels"], start=1))
        values, element = [labels.get(code) for code in values], str
    array: NDArray[Any] = np.array(
        values, dtype=object if element is str or None in values else element
    )
    if "dim" in attributes:
        dim = attributes["dim"]
        whole = all(isinstance(size, float) and size >= 0 and size.is_integer() for size in dim)
        if not whole or math.prod(dim) != len(values):
            raise ValueError(f"dim {dim} does not fit {len(values)} values")
        return array.reshape([int(size) for size in dim], order="F")
    if len(values) != 1:
        return array
    return Missing("nan") if values[0] is None else values[0]
