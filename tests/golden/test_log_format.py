"""The reader, on a log of format version 1 and on broken ones."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pybayesprop.golden._log import _record, read_log, source_name
from pybayesprop.golden._values import Opaque, RType, decode, r_type

V1 = {call.note: call for call in read_log(Path(__file__).with_name("format_v1.jsonl"))}
HEADER = {"format": "pybayesprop-golden", "version": 1, "r": "4.2.2", "packages": {}}
CALL = {"package": "base", "function": "format", "arguments": {"x": 1}, "result": "1"}
DEEP = json.loads('{"type": "list", "values": [' * 40 + "]}" * 40)


def typed(kind, *values, **attributes):
    return {"type": kind, "values": list(values), "attributes": attributes}


def giving(result):
    return [HEADER, CALL | {"result": result}]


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
        ([HEADER, CALL | {"random": {"kind": 10403, "state": "0" * 10}}], "hexadecimal"),
        ([HEADER, CALL | {"random": {"kind": 10403, "seed": 1.5}}], "'seed' must be a whole"),
        ([HEADER | {"version": 0}], "'version' must be at least 1"),
        ([HEADER | {"packages": {"DFBA": 1}}], "'DFBA' must be a string"),
        ([HEADER, CALL | {"function": None}], "'function' must be a string"),
        ([HEADER, CALL | {"note": 3}], "'note' must be a string"),
        ([HEADER, '{"package": "ba'], "cut short"),
        ([HEADER, '{"package" 1}'], r"at column 12\)$"),
        (giving([]), "plain array"),
        (giving([1, True]), "a double vector cannot hold True"),
        (giving(typed("integer", "one")), "cannot hold 'one'"),
        (giving({"type": "double"}), "needs an array of values"),
        (giving(typed("double") | {"attributes": []}), "named attributes"),
        (giving(typed("list", 1, 2, names="a")), "as many names as values"),
        (giving(typed("double", 1, 2, dim=[-1, -2])), "does not fit 2 values"),
        (giving(typed("double", 1, 2, 3, dim=[1.5, 2])), "does not fit 3 values"),
        (giving(typed("double", 1, 2, dim=[2, 2])), "does not fit 2 values"),
        (giving(typed("double", 1, dim="1")), "does not fit 1 values"),
    ],
)
def test_a_broken_log_is_refused_with_its_line(tmp_path, records, message):
    with pytest.raises(ValueError, match=message):
        read_log(write(tmp_path, *records))


def test_a_line_may_have_200_million_characters():
    def of_length(length):
        return type("Long", (str,), {"__len__": lambda self: length})("?")

    with pytest.raises(ValueError, match="not valid JSON"):
        _record(of_length(200_000_000))
    with pytest.raises(ValueError, match="a line may have 200,000,000 characters"):
        _record(of_length(200_000_001))


@pytest.mark.parametrize(("node", "most"), [(1.0, 32), (typed("double", 1.0, names="a"), 31)])
def test_values_and_their_attributes_may_lie_32_deep(node, most):
    expected = 1.0
    for _ in range(most):
        node, expected = typed("list", node), [expected]
    assert decode(node) == expected
    with pytest.raises(ValueError, match="nested too deeply"):
        decode(typed("list", node))


def test_infinities_factors_and_short_columns():
    assert decode(typed("double", "-Inf", "Inf")).tolist() == [-np.inf, np.inf]
    factor = decode(typed("integer", 2.0, 1.0, levels=["a", "b"]))
    assert (factor.tolist(), factor.dtype) == (["b", "a"], object)
    assert decode(typed("list", 1.0, names="a", **{"class": "data.frame"}))["a"].shape == (1,)


def test_an_empty_matrix_and_repeated_names():
    assert decode(typed("double", dim=[0.0, 2.0])).shape == (0, 2)
    assert decode(typed("list", 1.0, 2.0, names=["a", "a"])) == {"a": 1}


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        (1.0, RType()),
        ({"type": "closure", "attributes": 1.0}, RType()),
        (typed("integer", 1.0, units="years"), RType("integer")),
        (typed("double", 1.0, names="a"), RType("double", is_labelled=True)),
        (typed("double", 1.0, dimnames="a"), RType("double", is_labelled=True)),
        (typed("integer", levels="a", **{"class": "factor"}), RType("integer", ("factor",))),
        (
            typed("integer", levels=["b", "a"], **{"class": ["ordered", "factor"]}),
            RType("integer", ("ordered", "factor"), ordered_levels=("b", "a")),
        ),
    ],
)
def test_what_r_knows_of_a_value_is_kept(node, expected):
    assert r_type(node) == expected


def test_a_bare_value_has_no_name():
    assert not r_type(1.0).is_labelled


def difftime(value, units):
    return typed("double", value, units=units, **{"class": "difftime"})


@pytest.mark.parametrize(
    ("units", "seconds"),
    {"secs": 1, "mins": 60, "hours": 60**2, "days": 24 * 60**2, "weeks": 168 * 60**2}.items(),
)
def test_a_difftime_is_converted_to_seconds_on_request(units, seconds):
    attributes = {"class": "difftime", "units": units}
    node = {"type": "double", "values": [1.0, 2.5], "attributes": attributes}
    assert decode(node).tolist() == [1, 2.5]
    assert decode(node, in_seconds=True).tolist() == [seconds, 2.5 * seconds]


@pytest.mark.parametrize(
    ("y", "arguments", "result", "printed"),
    [
        (3, {"x": 2, "y": 3}, [2, 5, "a"], None),
        (difftime(3, "mins"), {"x": 2, "y": 3}, [2, 5, "a"], None),
        (difftime(3, "hours"), {"x": 120, "y": 10_800}, [120, 5, "a"], [2, 5, "a"]),
    ],
)
def test_times_become_seconds_only_if_their_units_differ(tmp_path, y, arguments, result, printed):
    x = difftime(2, "mins")
    logged = typed("list", x, typed("integer", 5), typed("character", "a"))
    (call,) = read_log(
        write(tmp_path, HEADER, CALL | {"arguments": {"x": x, "y": y}, "result": logged})
    )
    assert (call.arguments, call.result, call.printed) == (arguments, result, printed)


def test_text_is_never_scaled_as_a_time():
    assert decode(difftime("a", "mins") | {"type": "character"}, in_seconds=True) == "a"


def test_a_state_is_read_as_signed_words(tmp_path):
    random = {"kind": 10403, "state": "00000270ffffffff"}
    (call,) = read_log(write(tmp_path, HEADER, CALL | {"random": random}))
    assert call.random.state == (624, -1)


def test_text_beyond_ascii_is_read_and_a_broken_utf_16_character_is_replaced():
    text = "\n".join(json.dumps(r, ensure_ascii=False) for r in (HEADER, CALL | {"note": "é"}))
    assert read_log(io.BytesIO(text.encode()))[0].note == "é"
    broken = text.replace("é", "\ud800").encode("utf-16", "surrogatepass")
    assert read_log(io.BytesIO(broken))[0].note == "\ufffd"


def test_a_log_is_named_as_its_user_knows_it():
    stream = io.BytesIO()
    assert (source_name("calls.jsonl"), source_name(stream)) == ("calls.jsonl", "the log")
    stream.name = "<stdin>"
    assert source_name(stream) == "standard input"
