"""Work that is cut into chunks."""

import threading

import numpy as np
import pytest

import pybayesprop as bp
from pybayesprop import _progress
from pybayesprop.numerics.batches import in_chunks


@pytest.mark.parametrize("workers", [1, 2, 5])
@pytest.mark.parametrize("count", [0, 2, 3, 4, 9, 10])
def test_chunks_are_bounded_and_joined_in_order_on_the_last_axis(count, workers):
    whole, sizes = np.arange(4.0 * count).reshape(2, 2, count), []

    def work(part):
        sizes.append(whole[..., part].shape[-1])
        return whole[..., part]

    with bp.set_workers(workers):
        np.testing.assert_array_equal(in_chunks(work, count, 3), whole, strict=True)
    assert max(sizes) <= 3


@pytest.mark.parametrize(("workers", "in_caller"), [(1, True), (2, False)])
def test_threads_are_used_only_if_there_are_several_workers(workers, in_caller):
    with bp.set_workers(workers):
        used = in_chunks(lambda _: np.array([threading.get_ident()]), 2, 1)
    assert ((used == threading.get_ident()) == in_caller).all()


def test_a_single_chunk_shows_that_the_work_around_it_goes_on(watched, capsys):
    with _progress.progress(description="Outer"):
        in_chunks(lambda _: np.ones(1), 1, 5)
    assert "Outer" in capsys.readouterr().err
