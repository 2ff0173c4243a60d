"""The arguments of a logged call: as the Python function takes them, and as a report shows them."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pybayesprop.golden._habits import OrderedFactor
from pybayesprop.golden._log import Call
from pybayesprop.golden._values import Missing, Opaque, RType
from pybayesprop.rcompat.results import python_name

_LONGEST_SHOWN = 6


def defaults(face: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(face).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def python_arguments(
    call: Call, face: Callable[..., Any], tables: tuple[str, ...] = ()
) -> dict[str, Any]:
    """What a person who ports the call would pass. One cell is a number, except in ``tables``."""
    flags = {name for name, default in defaults(face).items() if isinstance(default, bool)}
    arguments: dict[str, Any] = {}
    for r_name, value in call.arguments.items():
        name = python_name(r_name)
        if isinstance(value, Opaque) and value == "promise":  # R never used it
            continue
        if name in flags:
            is_number = isinstance(value, float) and not math.isnan(value)
            arguments[name] = bool(value) if is_number else value
        elif levels := call.types.get(r_name, RType()).ordered_levels:
            arguments[name] = OrderedFactor(np.ravel(value).tolist(), levels)
        elif "data.frame" in call.types.get(r_name, RType()).classes and isinstance(value, dict):
            arguments[name] = _without_frame(value)
        else:
            arguments[name] = _as_numbers(value)
    return {
        name: value.item() if name not in tables and _is_one_cell(value) else value
        for name, value in arguments.items()
    }


def _is_one_cell(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.size == 1


def _without_frame(columns: dict[str, Any]) -> Any:
    """The one column of a data frame, or the matrix of several."""
    vectors = [_as_numbers(column) for column in columns.values()]
    if not vectors:
        return np.empty(0)
    return np.atleast_1d(vectors[0]) if len(vectors) == 1 else np.column_stack(vectors)


def _as_numbers(value: Any) -> Any:
    """R computes with TRUE as 1."""
    if isinstance(value, bool):
        return float(value)
    if isinstance(value, list) and all(isinstance(item, float | bool) for item in value):
        value = np.array(value, float)
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype != object or all(isinstance(item, bool | None) for item in value.flat):
        value = value.astype(float)
    return value


def shown_arguments(call: Call) -> str:
    return ", ".join(
        f"{name} = {_shown_as(value, call.types.get(name, RType()))}"
        for name, value in call.arguments.items()
    )


def _shown_as(value: Any, r_type: RType) -> str:
    """A factor would otherwise pass for the text of its labels, though R may use its codes."""
    return f"factor({_shown(value)})" if "factor" in r_type.classes else _shown(value)


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.size <= _LONGEST_SHOWN:
        items = ("NA" if item is None else _shown(item) for item in value.tolist())
        return f"c({', '.join(items)})"
    if isinstance(value, np.ndarray):
        return f"<{value.size} values>"
    if isinstance(value, dict) and 0 < len(value) <= _LONGEST_SHOWN:
        items = (f"{name:.40} = {_shown(item)}" for name, item in value.items())
        return f"list({', '.join(items)})"
    if isinstance(value, list | dict):
        return f"<{len(value)} values>"
    if isinstance(value, Opaque):
        return f"<{value:.40}>"
    if isinstance(value, str):
        return f'"{value:.40}"'
    if isinstance(value, Missing):
        return "NA"
    if isinstance(value, float):
        short = f"{value:.15g}"
        return short if float(short) == value else repr(value)
    return "NULL" if value is None else str(value).upper()
