"""Running chosen tests in a forked process, which finds the heavy libraries already imported."""

import gc
import importlib
import multiprocessing
import os
import pkgutil
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import pytest

from mutation.reach import Probes, Reach, file_of

HEAVY = (
    "hypothesis.extra.numpy",
    "hypothesis.strategies",
    "matplotlib.backends.backend_agg",
    "matplotlib.pyplot",
    "mpmath",
    "openpyxl",
    "pandas",
    "scipy.integrate",
    "scipy.optimize",
    "scipy.stats",
    "tqdm",
)
MEMORY = 8 * 2**30
SECONDS_TO_IMPORT = 20.0
OPTIONS = ["-q", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "--dist=no", "-m", ""]


class Imported(NamedTuple):
    reached: list[int]


class Started(NamedTuple):
    test: str


class Finished(NamedTuple):
    test: str
    passed: bool
    seconds: float
    reached: list[int]


class Trial(NamedTuple):
    """The test that failed, crashed or hung, if any did, and how many tests passed before it."""

    caught_by: str | None
    passed: int


def preload() -> None:
    os.environ["MPLBACKEND"] = "Agg"
    for name in HEAVY:
        importlib.import_module(name)
    gc.freeze()


class _Session:
    """A pytest plugin that collects a file only when one of its tests is due."""

    def __init__(
        self, files: set[str], script: Callable[["_Session"], None], pipe: Connection
    ) -> None:
        self.script, self.pipe, self.passed = script, pipe, True
        self.wanted = {path for file in files for path in (Path(file), *Path(file).parents)}
        self.put_off: dict[str, list[pytest.Module]] = {file: [] for file in files}
        self.files: dict[str, dict[str, pytest.Item]] = {}

    def pytest_ignore_collect(self, collection_path: Path) -> bool:
        return collection_path.relative_to(Path.cwd()) not in self.wanted

    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> pytest.CollectReport | None:
        if not isinstance(collector, pytest.Module) or collector.nodeid in self.files:
            return None
        self.put_off[collector.nodeid].append(collector)
        return pytest.CollectReport(collector.nodeid, "passed", None, [])

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.session = session
        self.script(self)
        return True

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.passed &= not report.failed

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self.passed &= not report.failed

    def items(self, file: str) -> dict[str, pytest.Item]:
        self.passed = True
        if file not in self.files:
            signal.setitimer(signal.ITIMER_PROF, SECONDS_TO_IMPORT)
            self.files[file] = {}
            if file.startswith("pybayesprop/"):  # or pytest may load a second copy of the module
                importlib.import_module(
                    file.removesuffix(".py").replace("/", ".").removesuffix(".__init__")
                )
            for module in self.put_off[file]:
                self.files[file] |= {item.nodeid: item for item in self.session.genitems(module)}
        return self.files[file]

    def run(self, test: str, limit: float) -> bool:
        """Whether the test passes. The process dies if it takes ``limit`` seconds of CPU."""
        self.pipe.send(Started(test))
        if item := self.items(file_of(test)).get(test):
            signal.setitimer(signal.ITIMER_PROF, limit)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        return self.passed


def _in_fork(tree: Path, files: set[str], script: Callable[[_Session], None]) -> Iterator[object]:
    """Run ``script`` inside pytest on ``tree``, and yield the messages that it sends."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    sys.stdout.flush()
    if (child := os.fork()) == 0:
        try:
            os.chdir(tree)
            sys.path.insert(0, str(tree))
            os.environ["PYTHONPATH"] = str(tree)
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
            silence = os.open(os.devnull, os.O_WRONLY)
            os.dup2(silence, 1)
            os.dup2(silence, 2)
            signal.setitimer(signal.ITIMER_PROF, SECONDS_TO_IMPORT)
            pytest.main(OPTIONS, plugins=[_Session(files, script, sender)])
        finally:
            os._exit(0)
    sender.close()
    with receiver:
        while True:
            try:
                yield receiver.recv()
            except EOFError:
                break
    os.waitpid(child, 0)


def record(tree: Path, files: list[str], probes: Probes) -> Iterator[Imported | Finished]:
    """Import every module, and then run every test of ``files``, on a tree that has probes."""

    def script(session: _Session) -> None:
        for module in pkgutil.walk_packages(["pybayesprop"], "pybayesprop."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
        session.pipe.send(Imported(probes.reached()))
        for file in files:
            for test in session.items(file):
                probes.reset()
                start = time.process_time()
                passed = session.run(test, limit=0)
                seconds = time.process_time() - start
                session.pipe.send(Finished(test, passed, seconds, probes.reached()))

    messages = _in_fork(tree, set(files), script)
    return (message for message in messages if isinstance(message, Imported | Finished))


def try_tests(tree: Path, tests: list[str], reach: Reach, budget: float) -> Trial:
    """Run ``tests`` in order until one fails or ``budget`` seconds of CPU are spent."""

    def script(session: _Session) -> None:
        session.pipe.send(Imported([]))  # or running no test would look like a crash
        for test in tests:
            if time.process_time() > budget:
                return
            # A test that takes this much longer than it did is taken to hang.
            if not session.run(test, limit=5 + 10 * reach.seconds[test]):
                return
            session.pipe.send(Finished(test, True, 0.0, []))

    running, passed = "importing the package", 0
    for message in _in_fork(tree, set(map(file_of, tests)), script):
        running = message.test if isinstance(message, Started) else None
        passed += isinstance(message, Finished)
    return Trial(running, passed)
