"""R values, from their JSON form to Python."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NOT_FINITE = {None: math.nan, "NaN": math.nan, "Inf": math.inf, "-Inf": -math.inf}
DEEPEST = 32
_ELEMENT_TYPES = {"logical": bool, "integer": float, "double": float, "character": str}


class Opaque(str):
    """An R value that is not data, such as a function. The log holds only its type."""


def decode(node: Any, depth: int = 0) -> Any:
    """The Python form of a value whose JSON numbers were all read as floats.

    A vector of length one is a scalar, and any other an array. A list with names, which covers
    data frames, ``htest`` and DFBA's S4 results, is a dict. A factor gives its labels. NA is NaN
    among numbers and None elsewhere.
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
    return _list(values, vectors, depth) if kind == "list" else _atomic(kind, values, vectors)


def _list(values: list[Any], attributes: dict[str, list[Any]], depth: int) -> Any:
    items = [decode(value, depth + 1) for value in values]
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
    return values[0] if len(values) == 1 else array
