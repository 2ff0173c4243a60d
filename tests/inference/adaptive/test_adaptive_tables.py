"""A function of every count, read from a few counts."""

import numpy as np
import pytest

from pybayesprop.inference.adaptive._tables import CountTable


@pytest.mark.parametrize("trials", [1, 130, 256, 257, 383, 511, 513, 1001, 10**6 + 1, 10**12])
def test_a_function_with_corners_and_roots_at_the_ends_is_held_to_rounding(trials):
    def function(x):
        corners = np.minimum(x, 63) + np.minimum(trials - x, 63)
        return np.column_stack([np.sqrt(x + 0.5) + np.sqrt(trials - x + 0.5), corners])

    near = np.concatenate([np.arange(300), np.geomspace(1, trials, 200).round()]).clip(0, trials)
    counts = np.unique([near, trials - near])
    np.testing.assert_allclose(CountTable(function, trials)(counts), function(counts), rtol=1e-12)


def test_up_to_256_trials_nothing_is_interpolated():
    counts = np.arange(257.0)
    assert CountTable(np.sin, 256)(counts).tolist() == np.sin(counts).tolist()


def test_few_counts_are_computed_and_none_twice():
    asked = []
    table = CountTable(lambda x: asked.extend(x) or x, 10**6)
    counts = np.arange(400_000.0, 400_100)
    for _ in range(2):
        np.testing.assert_allclose(table(counts), counts, rtol=1e-13)
    assert len(asked) == len(set(asked)) < 20
