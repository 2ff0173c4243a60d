"""Measure how many small mistakes in the source the tests would catch.

    python tools/mutate.py --seed 1                    # 40 mutants in each of four packages
    python tools/mutate.py --seed 1 numerics           # one package
    python tools/mutate.py audit/slips.py --size 1000  # every mutant of one file
    python tools/mutate.py --only 1a2b3c4d --budget 300

It works on a scratch copy, and needs a system that can fork. The exit status is 1 if the share
caught is below the goal. The method is in docs/project/testing.md.

mutmut 3.10 leaves out properties and other decorated functions, which hold much of inference/.
cosmic-ray 8.9 starts a new process with one fixed test command for each mutant, so each survivor
would cost the whole suite. Hence this tool.
"""

import argparse
import ast
import compileall
import math
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path

from mutation import runner
from mutation.mutants import Mutant, digest, mutants_in, sample
from mutation.reach import Probes, Reach, add_probes

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = "numerics", "inference", "golden", "audit"
RECORD = ROOT / ".mutation_cache" / "reach.pickle"
HARMLESS = ROOT / "tools" / "mutation" / "harmless.toml"
# These reach little of the four packages or, for the published tables, take too long.
LEFT_OUT = (
    "pybayesprop/oracle/",
    "pybayesprop/published/",
    "tests/oracle/",
    "tests/published/",
    "tests/rcompat/",
    "tests/tables/",
    "tests/test_house.py",
    "tests/test_tools.py",
    "tests/tools/",
)
NOT_COPIED = ".git", ".venv", ".*_cache", ".hypothesis", "__pycache__", "dist"
GOAL = 0.95


class Fate(Enum):
    CAUGHT = "caught"
    HARMLESS = "harmless"
    MISSED = "missed"


@contextmanager
def scratch_copy(root: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder).resolve() / "tree"
        shutil.copytree(root, tree, ignore=shutil.ignore_patterns(*NOT_COPIED))
        yield tree


def files_with_tests(tree: Path) -> dict[str, str]:
    """The test files and the modules with examples, each with a digest of its code."""
    paths = [*tree.glob("tests/**/test_*.py"), *tree.glob("pybayesprop/**/*.py")]
    texts = {path.relative_to(tree).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    return {
        file: digest(*map(ast.dump, _without_imports(text)))
        for file, text in sorted(texts.items())
        if (file.startswith("tests/") or ">>> " in text) and not file.startswith(LEFT_OUT)
    }


def _without_imports(source: str) -> list[ast.stmt]:
    body = ast.parse(source).body
    return [each for each in body if not isinstance(each, ast.Import | ast.ImportFrom)]


def update_record(reach: Reach, root: Path, again: tuple[str, ...] = ()) -> None:
    """Record the test files that are new or changed, or whose paths start with one of ``again``."""
    with scratch_copy(root) as tree:
        digests = files_with_tests(tree)
        due = [
            file
            for file in digests
            if digests[file] != reach.digests.get(file) or file.startswith(again)
        ]
        reach.forget({*due, *(reach.digests.keys() - digests.keys())})
        reach.digests = digests
        if not due:
            return
        print(f"Recording {len(due)} files of tests.")
        places = add_probes(tree / "pybayesprop", PACKAGES)
        if len(due) == len(digests):
            reach.tests_at = {place: set() for place in places}
        for result in runner.record(tree, due, Probes(len(places), PACKAGES)):
            if isinstance(result, runner.Imported):
                reach.on_import = {places[number] for number in result.reached}
                continue
            if not result.passed:
                print(f"Left out, since it fails: {result.test}")
                continue
            reach.seconds[result.test] = result.seconds
            for number in result.reached:
                reach.tests_at.setdefault(places[number], set()).add(result.test)
    if not reach.seconds:
        raise SystemExit("No test ran on the unchanged source, so every mutant would seem caught.")


@contextmanager
def applied(mutant: Mutant, tree: Path) -> Iterator[None]:
    path = tree / "pybayesprop" / mutant.place.file
    source = path.read_text(encoding="utf-8")

    def write(text: str) -> None:
        path.write_text(text, encoding="utf-8")
        # Python would trust the old bytecode if the size and the second were the same.
        compileall.compile_file(path, quiet=2, force=True)

    write(mutant.applied_to(source))
    try:
        yield
    finally:
        write(source)


def try_mutant(mutant: Mutant, tree: Path, reach: Reach, budget: float) -> runner.Trial:
    with applied(mutant, tree):
        return runner.try_tests(tree, reach.tests_for(mutant.place), reach, budget)


def harmless_names() -> set[str]:
    return set(tomllib.loads(HARMLESS.read_text(encoding="utf-8")))


def judge(mutants: list[Mutant], tree: Path, reach: Reach, budget: float) -> list[Fate]:
    """Try each mutant, and print what became of it."""
    harmless, fates, catchers = harmless_names(), [], set()
    for mutant in mutants:
        trial = try_mutant(mutant, tree, reach, budget)
        if trial.caught_by:
            fate, detail = Fate.CAUGHT, f"by {trial.caught_by}"
            catchers.add(trial.caught_by)
            reach.catches.setdefault(mutant.place.file, Counter())[trial.caught_by] += 1
        else:
            fate = Fate.HARMLESS if mutant.name in harmless else Fate.MISSED
            detail = f"{trial.passed} of {len(reach.tests_for(mutant.place))} tests were run"
        fates.append(fate)
        print(f"{fate.value:8} {mutant.name} {mutant.place.file}:{mutant.line}  {mutant.change}")
        print(f"{'':17} {detail}")
    # A test that fails anyway would seem to catch everything.
    control = runner.try_tests(tree, sorted(catchers & reach.seconds.keys()), reach, math.inf)
    if control.caught_by:
        sys.exit(f"The run is void, because this fails without a mutant: {control.caught_by}")
    return fates


def summarise(mutants: list[Mutant], fates: list[Fate]) -> float:
    """Print the counts, and return the share caught among the mutants that are not harmless."""
    counts: dict[str, Counter[Fate]] = {}
    for mutant, fate in zip(mutants, fates, strict=True):
        counts.setdefault(mutant.place.file.partition("/")[0], Counter())[fate] += 1
    counts["all"] = total = Counter(fates)
    print("\n| Package | Mutants | Caught | Harmless | Missed |\n|---|---|---|---|---|")
    for package, count in counts.items():
        print(f"| {package} | {count.total()} |", *(f"{count[fate]} |" for fate in Fate))
    harmful = total[Fate.CAUGHT] + total[Fate.MISSED]
    share = total[Fate.CAUGHT] / harmful if harmful else 1.0
    print(f"\nCaught {total[Fate.CAUGHT]} of {harmful} that are not harmless: {share:.1%}")
    return share


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "targets", nargs="*", help=f"any of {', '.join(PACKAGES)}, or paths in them (default: all)"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", type=int, default=40, help="mutants in each target")
    parser.add_argument("--budget", type=float, default=60, help="seconds of CPU for a mutant")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these mutants, and no sample")
    parser.add_argument("--record", nargs="+", default=(), metavar="PATH", help="record afresh")
    options = parser.parse_args()
    for target in options.targets:
        if target.partition("/")[0] not in PACKAGES or not (ROOT / "pybayesprop" / target).exists():
            parser.error(f"a target is a path such as audit or audit/slips.py, got {target}")

    runner.preload()
    sys.dont_write_bytecode = False  # or every fork would compile the package again
    reach = Reach.load(RECORD)
    update_record(reach, ROOT, tuple(options.record))
    reach.save(RECORD)
    with scratch_copy(ROOT) as tree:
        mutants = []
        for target in options.targets or PACKAGES:
            possible = mutants_in(tree / "pybayesprop", target)
            if options.only:
                mutants += [mutant for mutant in possible if mutant.name in options.only]
            else:
                mutants += sample(possible, options.seed, options.size)
                print(f"{target} has {len(possible)} possible mutants.")
        if unknown := set(options.only or ()) - {mutant.name for mutant in mutants}:
            parser.error(f"no mutant is named {', '.join(sorted(unknown))}")
        fates = judge(mutants, tree, reach, options.budget)
    reach.save(RECORD)
    return int(summarise(mutants, fates) < GOAL)


if __name__ == "__main__":
    sys.exit(main())
