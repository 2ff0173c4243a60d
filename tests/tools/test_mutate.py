"""The mutation tool changes only code, and picks the tests that reach it."""

import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from mutation.mutants import Place, mutants_in, mutants_of, sample
from mutation.reach import Reach, add_probes

SOURCE = '''"""A module."""

LIMIT = 3


def clip(x: int | None) -> int | None:
    """At most the limit."""
    if x > LIMIT:
        raise ValueError(f"got {x - 1}", 2)
    return -x
'''


def test_only_code_is_mutated_and_each_mutant_is_one_change():
    mutants = list(mutants_of("a.py", SOURCE))
    assert [mutant.change.partition(" => ")[2] for mutant in mutants] == [
        "4 in LIMIT = 3",
        "x <= LIMIT",
        "x >= LIMIT",
        "pass",
        "x",
    ]
    plain = ast.unparse(ast.parse(SOURCE)).splitlines()
    for mutant in mutants:
        lines = mutant.applied_to(SOURCE).splitlines()
        assert sum(a != b for a, b in zip(plain, lines, strict=True)) == 1


def test_a_sample_depends_on_the_seed_and_not_on_line_numbers():
    def names(source, seed):
        return [mutant.name for mutant in sample(list(mutants_of("a.py", source)), seed, 3)]

    assert names(SOURCE, 1) == names("\n\n" + SOURCE, 1) != names(SOURCE, 2)


def test_a_target_is_a_file_or_a_folder(tmp_path):
    (tmp_path / "package").mkdir()
    for name in "a.py", "b.py":
        (tmp_path / "package" / name).write_text(SOURCE)

    def files(target):
        return {mutant.place.file for mutant in mutants_in(tmp_path, target)}

    assert files("package") == {"package/a.py", "package/b.py"}
    assert files("package/b.py") == {"package/b.py"}


def test_probes_mark_the_statements_that_run(tmp_path):
    (tmp_path / "package").mkdir()
    (path := tmp_path / "package" / "a.py").write_text(SOURCE)
    places, module = add_probes(tmp_path, ("package",)), {}
    exec(path.read_text(), module)
    assert module["clip"](2) == -2
    assert [places[number].statement for number in module["_reached"]] == [
        "if x > LIMIT:",
        "return -x",
    ]


def test_tests_are_chosen_by_reach_and_ordered_by_promise():
    check, last = Place("p/a.py", "clip", "if x > LIMIT:"), Place("p/a.py", "clip", "raise E")
    reach = Reach(
        seconds={"slow": 1, "quick": 0.1}, tests_at={check: {"slow", "quick"}, last: set()}
    )
    assert reach.tests_for(check) == reach.tests_for(Place("p/a.py", "", "LIMIT = 3"))
    assert (reach.tests_for(check), reach.tests_for(last)) == (["quick", "slow"], [])
    reach.catches["p/a.py"] = Counter(["slow"])
    assert reach.tests_for(check) == ["slow", "quick"]


def test_a_statement_that_runs_on_import_meets_every_test_of_its_file():
    build, use = Place("p/a.py", "build", "return Rule(3)"), Place("p/a.py", "use", "return 1")
    reach = Reach(seconds={"test": 1}, tests_at={build: set(), use: {"test"}})
    assert reach.tests_for(build) == []
    reach.on_import.add(build)
    assert reach.tests_for(build) == ["test"]


TRIALS = """
from pathlib import Path
from mutation.reach import Reach
from mutation.runner import try_tests

good, bad = "test_a.py::test_good", "test_a.py::test_bad"
for tests in [], [good], [good, bad]:
    print(*try_tests(Path.cwd(), tests, Reach(seconds={good: 1, bad: 1}), budget=60))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs to fork")
def test_only_a_failing_test_catches_a_mutant(tmp_path):
    (tmp_path / "test_a.py").write_text("def test_good(): pass\ndef test_bad(): assert False")
    tools = {"PYTHONPATH": str(Path(__file__).parents[2] / "tools")}
    printed = subprocess.check_output([sys.executable, "-c", TRIALS], cwd=tmp_path, env=tools)
    assert printed.decode().splitlines() == ["None 0", "None 1", "test_a.py::test_bad 1"]


def test_a_constant_meets_the_tests_of_its_users_and_of_its_file():
    user, beside = Place("p/b.py", "use", "return LIMIT"), Place("p/a.py", "check", "return x")
    tests_at = {user: {"of user"}, beside: {"of file"}, Place("p/c.py", "f", "pass"): {"other"}}
    reach = Reach(seconds={"of user": 1, "of file": 2, "other": 1}, tests_at=tests_at)
    assert reach.tests_for(Place("p/a.py", "", "LIMIT = 3")) == ["of user", "of file"]
