"""Logged calls whose arguments are not plain: nearly whole counts, factors, vectors of tables."""

import dataclasses
from collections.abc import Iterator, Mapping
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np

from pybayesprop.golden import _ranges
from pybayesprop.golden._log import Call
from pybayesprop.golden._rules import Case, Difference, Rule, Test
from pybayesprop.rcompat.results import python_name

_COUNTS = {"x", "n", "x1", "n1", "x2", "n2", "b", "c", "N", "n_01", "n_10", "n1_vec", "n2_vec"}
_COUNTS |= {"n_min", "fitting_parameters"}
_GROUPS = ("x", "n"), ("x1", "n1"), ("x2", "n2")
# The arguments of the functions that take ordered factors.
_RANKED = {"E", "C", "x", "y"}


class OrderedFactor(list[str | None]):
    """Labels, with the ``dtype`` by which the faces know an ordered categorical."""

    def __init__(self, labels: list[str | None], levels: tuple[str, ...]) -> None:
        super().__init__(labels)
        self.dtype = SimpleNamespace(ordered=True, categories=levels)

    def places(self) -> Any:
        levels = self.dtype.categories
        return np.array([levels.index(each) if each in levels else np.nan for each in self], float)


def _count_names(arguments: Mapping[str, Any]) -> set[str]:
    names = _COUNTS.intersection(arguments)
    if "y" in arguments:  # x is then data
        names -= {"x"}
    if "a" in arguments:  # b and c are then beta shapes
        names -= {"b", "c"}
    return {name for name in names if _is_numeric(arguments[name])}


def _is_numeric(value: Any) -> bool:
    return isinstance(value, float | np.ndarray) and np.asarray(value).dtype == float


def _moved(value: Any, target: Any) -> Any:
    """The documented rule, written apart from the faces' own, as the ranges are."""
    with np.errstate(invalid="ignore"):
        moved = np.where(np.abs(value - target) < 1e-9 + 1e-14 * np.abs(target), target, value)
    return moved if moved.ndim else float(moved)


def as_meant(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments as a rule reads them: counts rid of rounding errors, and factors as numbers."""
    meant, counts = dict(given), _count_names(given)
    for name in counts:
        meant[name] = _moved(given[name], np.rint(given[name]) + 0.0)
    single = {name for name in counts if np.ndim(given[name]) == 0}
    for x, n in _GROUPS:
        if {x, n} <= single:
            meant[x] = _moved(meant[x], meant[n])
    if {"b", "c", "n"} <= single:
        meant["n"] = _moved(meant["n"], meant["b"] + meant["c"])
    for name in _RANKED.intersection(given):
        if isinstance(given[name], OrderedFactor):
            meant[name] = given[name].places()
    return meant


def without_labels(call: Call) -> Call:
    """The call, with a plain vector for an estimate that took the shape of a count.

    The printed report shows the count's labels, which Python was not given, so it is left out.
    """
    result = call.result
    if isinstance(result, dict) and "estimate" in result:
        result = result | {"estimate": np.ravel(_column(result["estimate"]))}
    return dataclasses.replace(call, result=result, report=None)


def _column(value: Any) -> Any:
    """The column of a data frame that has only one. Anything else is returned as it is."""
    return next(iter(value.values())) if isinstance(value, dict) and len(value) == 1 else value


def _logged_counts(case: Case) -> dict[str, Any]:
    """The counts with their rounding errors."""
    logged = {python_name(name): _column(value) for name, value in case.call.arguments.items()}
    return {name: np.squeeze(logged[name]) for name in _count_names(logged)}


def _has_nearly_whole_count(case: Case) -> bool:
    logged = _logged_counts(case)
    meant = as_meant(logged)
    return any(np.any(logged[name] != meant[name]) for name in logged)


def has_nearly_empty_cell(case: Case) -> bool:
    """Whether rounding alone keeps a cell from being empty."""

    def cells(counts: Mapping[str, Any]) -> Any:
        if "b" in counts:
            return np.append(counts["b"], counts["c"])
        groups = [(counts[x], counts[n]) for x, n in _GROUPS if x in counts]
        return np.array([(x, n - x) for x, n in groups])

    logged = _logged_counts(case)
    return bool(np.any((cells(as_meant(logged)) == 0) & (cells(logged) != 0)))


# It can reach any field of any function, and the recomputation then judges that field.
NEARLY_WHOLE = Difference("nearly-whole-count", _has_nearly_whole_count, announced=False)


def over_vectors(rules: Mapping[str, Rule], function: str, *names: str) -> dict[str, Rule]:
    """The function's rule, made to judge table by table when these arguments are vectors."""
    rule = rules[function]

    def sizes(case: Case) -> list[int]:
        return sorted(np.size(case[name]) for name in names)

    def tables(case: Case) -> Iterator[Case]:
        count = sizes(case)[-1]
        for row in range(count):
            values = {name: np.take(case[name], row, mode="wrap").item() for name in names}
            call = _one_result(case, row, count) if count > 1 else case.call
            yield Case(call, as_meant({**case.arguments, **values}), case.seeded)

    def accepts(case: Case) -> bool:
        if all(isinstance(case[name], int | float) for name in names):
            return rule.accepts(case)
        if not all(_ranges.vector(case[name]) and np.size(case[name]) for name in names):
            return False
        recycles = not any(longer % shorter for shorter, longer in pairwise(sizes(case)))
        return recycles and all(map(rule.accepts, tables(case)))

    def recompute(case: Case) -> dict[str, Any]:
        each = [rule.recompute(table) for table in tables(case)]
        fields = {name: np.ravel([one[name] for one in each], order="F") for name in each[0]}
        if "estimate" in fields:
            count = max(np.size(case[name]) for name in names if name != "conf_level")
            fields["estimate"] = fields["estimate"][:count]
        return fields

    def anywhere(applies: Test) -> Test:
        return lambda case: any(map(applies, tables(case)))

    differences = tuple(
        dataclasses.replace(each, applies=anywhere(each.applies)) for each in rule.differences
    )
    changes: dict[str, Any] = {"accepts": accepts, "recompute": recompute}
    return {function: dataclasses.replace(rule, differences=differences, **changes)}


def _one_result(case: Case, row: int, count: int) -> Any:
    """The call, with R's limits for that table alone."""
    if case.r_failed:
        return case.call
    limits = case.call.result["conf.int"][row::count]
    return dataclasses.replace(case.call, result={"conf.int": limits})
