"""The reader, on a log of format version 1 and on broken ones."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pybayesprop.golden._log import read_log
from pybayesprop.golden._values import Opaque

V1 = {call.note: call for call in read_log(Path(__file__).with_name("format_v1.jsonl"))}
HEADER = {"format": "pybayesprop-golden", "version": 1, "r": "4.2.2", "packages": {}}
CALL = {"package": "base", "function": "format", "arguments": {"x": 1}, "result": "1"}
DEEP = json.loads('{"type": "list", "values": [' * 40 + "]}" * 40)


def write(tmp_path, *records):
    path = tmp_path / "log.jsonl"
    path.write_text("\n".join(r if isinstance(r, str) else json.dumps(r) for r in records))
    return path


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("doubles", [0.1, -0.0, 5e-324, 1 / 3]),
        ("not finite", [np.nan, np.nan, np.inf, -np.inf]),
        ("integers", [1.0, np.nan]),
        ("logicals", [True, None]),
        ("strings", ['a"b\\\n\té', None, "Inf"]),
        ("empty", []),
        ("matrix", [[0.5, 1.5, 2.5], [1, 2, 3]]),
        ("factor", ["b", None, "a"]),
    ],
)
def test_vectors_come_back_exactly(note, expected):
    assert_array_equal(V1[note].result, np.array(expected), strict=True)
    assert_array_equal(V1[note].arguments["x"], np.array(expected), strict=True)


def test_lists_and_other_values():
    assert V1["null"].result is V1["null"].error is None
    assert V1["unnamed list"].result == [1, "a", None]
    assert isinstance(V1["function"].result, Opaque)
    assert {k: v.tolist() for k, v in V1["data frame"].result.items()} == {
        "n": [20],
        "power": [0.5],
    }
    assert V1["htest"].result["conf.int"].shape == (2,)
    assert V1["S4"].result["a_post"] == 4


def test_a_call_keeps_its_full_argument_names_report_error_and_versions():
    assert V1["htest"].arguments == {"x": 3, "n": 10, "conf.level": 0.9}
    assert "90 percent confidence interval:" in V1["htest"].report
    assert V1["error"].error == "our own words"
    assert V1["S4"].versions == {"R": "4.2.2", "DFBA": "0.1.0", "PropCIs": "0.3-0"}


def test_random_state_is_a_seed_where_possible_and_absent_where_unused():
    assert V1["htest"].random is None
    assert (V1["seed"].random.kind, V1["seed"].random.seed) == (10403, -2000000001)
    position, *words = V1["state"].random.state
    twister = np.random.MT19937()
    key = np.array(words).astype(np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}
    assert twister.random_raw() / 2**32 == pytest.approx(V1["state"].result, rel=1e-15)


def test_logs_can_be_joined_and_may_gain_members(tmp_path):
    path = write(tmp_path, HEADER, CALL, "", HEADER | {"r": "5.0.0"}, CALL | {"later": 1})
    assert [(c.line, c.versions["R"]) for c in read_log(path)] == [(2, "4.2.2"), (5, "5.0.0")]


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([], "is empty"),
        ([CALL], "line 1: a log must start with a header"),
        ([HEADER | {"version": 2}], "version 2.*upgrade"),
        ([HEADER | {"format": "csv"}], "'format' must be"),
        ([HEADER, '{"package": "ba'], "line 2: not valid JSON"),
        ([HEADER, '{"package":'], "line 2: .*cut short"),
        ([HEADER, '{"result": 1, "result": 2}'], "two members"),
        ([HEADER, CALL | {"result": DEEP}], "line 2: .*over 32 levels"),
        ([HEADER, "[1]"], "must be a JSON object"),
        ([HEADER, "[" * 100_000], "nested too deeply"),
        ([HEADER, CALL | {"function": 3}], "'function' must be a string"),
        ([HEADER, CALL | {"error": ""}], "either 'result' or 'error'"),
        ([HEADER, CALL | {"result": [1, "a"]}], "cannot hold 'a'"),
        ([HEADER, CALL | {"result": [[1]]}], "plain array"),
        ([HEADER, CALL | {"result": {"values": [1]}}], "must have a type"),
        (
            [
                HEADER,
                CALL | {"result": {"type": "double", "values": [1], "attributes": {"dim": 2}}},
            ],
            "dim",
        ),
        ([HEADER, CALL | {"random": {"kind": 10403, "state": "xyz"}}], "hexadecimal"),
    ],
)
def test_a_broken_log_is_refused_with_its_line(tmp_path, records, message):
    with pytest.raises(ValueError, match=message):
        read_log(write(tmp_path, *records))
