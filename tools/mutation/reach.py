"""Which tests reach which statements, so that a mutant meets only the tests that can see it."""

import ast
import builtins
import os
import pickle
import re
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mutation.mutants import Place, statements

PROBES = "_reached"


@dataclass
class Reach:
    """What the passing tests took and reached when they were last recorded."""

    digests: dict[str, str] = field(default_factory=dict)  # of each recorded test file
    seconds: dict[str, float] = field(default_factory=dict)
    tests_at: dict[Place, set[str]] = field(default_factory=dict)
    on_import: set[Place] = field(default_factory=set)
    catches: dict[str, Counter[str]] = field(default_factory=dict)  # by source file, then test

    @classmethod
    def load(cls, path: Path) -> "Reach":
        return pickle.loads(path.read_bytes()) if path.exists() else cls()

    def save(self, path: Path) -> None:
        path.parent.mkdir(exist_ok=True)
        # A run on another package may be reading the record.
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(self))
        draft.replace(path)

    def forget(self, test_files: set[str]) -> None:
        stale = {test for test in self.seconds if file_of(test) in test_files}
        self.seconds = {test: took for test, took in self.seconds.items() if test not in stale}
        for tests in self.tests_at.values():
            tests -= stale

    def tests_for(self, place: Place) -> list[str]:
        """The tests that reach ``place``, with the likeliest and quickest first."""
        catches = self.catches.get(place.file, Counter())
        own_folder = f"tests/{place.file.partition('/')[0]}/"
        module = Path(place.file).stem.strip("_")
        cases: Counter[str] = Counter()
        cost = {}
        for test in sorted(self._reaching(place), key=lambda test: (self.seconds[test], test)):
            # One more case of the same test function tells less than a new function does.
            function = test.partition("[")[0]
            cases[function] += 1
            promise = 1 + 20 * catches[test] + 3 * test.startswith(own_folder)
            promise += 10 * (module in file_of(test))
            cost[test] = (self.seconds[test] + 0.05) * cases[function] ** 0.5 / promise
        return sorted(cost, key=cost.__getitem__)

    def _reaching(self, place: Place) -> set[str]:
        in_file = [known for known in self.tests_at if known.file == place.file]
        # What such a statement builds is used later, where no probe tells of it.
        if place.statement.startswith("return lambda") or place in self.on_import:
            return set().union(*(self.tests_at[known] for known in in_file))
        if place in self.tests_at:
            return self.tests_at[place]
        # The statement runs on import, or is newer than the record, so its surroundings stand in.
        in_function = [known for known in in_file if known.function == place.function]
        package = place.file.partition("/")[0]
        in_package = [known for known in self.tests_at if known.file.startswith(package)]
        users = _users_of_constant(place, in_package)
        if users:  # a table that is built on import may hold it too
            users += in_file
        for places in (in_function, users, in_file, in_package):
            if tests := set().union(*(self.tests_at[known] for known in places)):
                return tests
        return set()


def file_of(test: str) -> str:
    return test.partition("::")[0]


def _users_of_constant(place: Place, places: list[Place]) -> list[Place]:
    constant = re.match(r"[A-Z_]{3,}\b", place.statement)
    return [known for known in places if constant and constant[0] in known.statement]


def add_probes(source_root: Path, packages: tuple[str, ...]) -> list[Place]:
    """Rewrite the packages so that each statement of a function sets its own byte when it runs.

    That costs far less than a trace function, and sees every thread.
    """
    places: list[Place] = []
    for package in packages:
        for path in sorted((source_root / package).rglob("*.py")):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            numbers = {}
            for place, statement in statements(path.relative_to(source_root).as_posix(), tree):
                is_docstring = isinstance(statement, ast.Expr) and isinstance(
                    statement.value, ast.Constant
                )
                if place.function and not is_docstring:
                    numbers[statement] = len(places)
                    places.append(place)
            # A process that a test starts has no shared bytes, and writes to a spare dictionary.
            spare = f"{PROBES} = getattr(__import__('builtins'), '{PROBES}', {{}})"
            probed = _Probe(numbers).visit(tree)
            after_header = sum(map(_is_header, probed.body))
            probed.body.insert(after_header, ast.parse(spare).body[0])
            path.write_text(ast.unparse(probed), encoding="utf-8")
    return places


def _is_header(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.ImportFrom):
        return statement.module == "__future__"
    return isinstance(statement, ast.Expr) and statement.lineno == 1


class _Probe(ast.NodeTransformer):
    def __init__(self, numbers: dict[ast.stmt, int]) -> None:
        self.numbers = numbers

    def visit(self, node: ast.AST) -> ast.AST | list[ast.AST]:
        self.generic_visit(node)
        if node not in self.numbers:
            return node
        return [ast.parse(f"{PROBES}[{self.numbers[node]}] = 1").body[0], node]


class Probes:
    """The bytes that the probes set. Create it before the package is imported."""

    def __init__(self, count: int, packages: tuple[str, ...]) -> None:
        self.flags = bytearray(count)
        self.prefixes = tuple(f"pybayesprop.{package}." for package in packages)
        setattr(builtins, PROBES, self.flags)

    def reset(self) -> None:
        """Clear the bytes, and the caches that would hide a function from the next test."""
        self.flags[:] = bytes(len(self.flags))
        for name, module in list(sys.modules.items()):
            if name.startswith(self.prefixes):
                for value in vars(module).values():
                    if hasattr(type(value), "cache_clear"):
                        value.cache_clear()

    def reached(self) -> list[int]:
        return np.flatnonzero(np.frombuffer(self.flags, np.uint8)).tolist()
