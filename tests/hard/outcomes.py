"""Hard inputs, and the three outcomes allowed: a value, an AccuracyWarning or a refusal."""

import pickle
import signal
import traceback
import warnings
from collections.abc import Mapping
from contextlib import contextmanager

import numpy as np
from hypothesis import strategies as st

import pybayesprop as bp

CPU_SECONDS = 20

sizes = st.sampled_from([0, 1, 2, 3, 10, 37, 1000, 10**5, 10**7, 10**9])
shapes = st.sampled_from([1, 1e-3, 1e-3, 0.01, 0.1, 0.5, 2.5, 100, 1e4, 1e6])
levels = st.sampled_from([0.01, 0.5, 0.95, 0.999, 1 - 1e-6, 1 - 1e-10])
rates = st.sampled_from([0, 1e-9, 0.01, 0.3, 0.5, 1 - 1e-9, 1])
betas = st.builds(bp.Beta, shapes, shapes) | shapes.map(lambda shape: bp.Beta(shape, shape))


@st.composite
def groups(draw, sizes=sizes):
    n = draw(sizes)
    x = draw(st.sampled_from([0, n, min(1, n), max(n - 1, 0), n // 2, n // 7]))
    return x, n


tables = st.tuples(groups(), groups()).map(lambda pair: (*pair[0], *pair[1]))


@contextmanager
def _alarm():
    def ring(*_):
        raise TimeoutError(f"no answer within {CPU_SECONDS} s of CPU time")

    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    previous = signal.signal(signal.SIGPROF, ring)
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def _holds_nan(value):
    if isinstance(value, Mapping):
        # As in R, a beta law without an inner peak has NA for these, and its report says so.
        undefined = "no defined highest-density" in str(value)
        return any(
            _holds_nan(item)
            for name, item in value.items()
            if not ("mode" in name or (undefined and "hdi" in name))
        )
    if isinstance(value, tuple | list):
        return any(map(_holds_nan, value))
    if isinstance(value, float | np.ndarray):
        return np.asarray(value).dtype.kind == "f" and bool(np.isnan(value).any())
    return False


def outcome(function, *args, **kwargs):
    """The value if it is vouched for, and None after an AccuracyWarning or a refusal."""
    with _alarm(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", bp.AccuracyWarning)
        warnings.filterwarnings("ignore", "left out .* rows")
        warnings.simplefilter("ignore", bp.RDifferenceWarning)
        try:
            value = function(*args, **kwargs)
        except (ValueError, TypeError) as error:
            # "math domain error" and its like are accidents, not refusals.
            origin = traceback.extract_tb(error.__traceback__)[-1]
            if "pybayesprop" in origin.filename and origin.line.startswith("raise"):
                return None
            raise
    if caught:
        return None
    assert not _holds_nan(value), f"silent NaN from {function.__name__}: {value!r}"
    return value


def result(function, *args, **kwargs):
    """As `outcome`, for a result that must also print, and print the same after pickling."""
    value = outcome(function, *args, **kwargs)
    if value is not None:
        text = outcome(str, value)
        assert text == outcome(str, pickle.loads(pickle.dumps(value)))
        assert "nan" not in (text or "").lower().replace(",", " ").split(), text
    return value
