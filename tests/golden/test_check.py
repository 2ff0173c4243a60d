"""The check of a user's log, as a function and as a command, on the log of user_script.R."""

import dataclasses
import io
import json
import pickle
from pathlib import Path

import pytest

from pybayesprop import golden
from pybayesprop.cli import main

LOG = Path(__file__).with_name("user_script.jsonl")
HEADER, *RECORDS = map(json.loads, LOG.read_text(encoding="utf-8").splitlines())
CALLS = {record["function"]: record for record in RECORDS}


def text(*records, header=HEADER):
    return "".join(f"{json.dumps(record)}\n" for record in (header, *records))


def check(*records, header=HEADER, **options):
    return golden.check(io.StringIO(text(*records, header=header)), **options)


def changed(function, **arguments):
    return CALLS[function] | {"arguments": CALLS[function]["arguments"] | arguments}


def scaled(record, field, factor, index=0):
    record = json.loads(json.dumps(record))
    values = record["result"]
    if field is None:
        values = values["values"]
    else:
        at = values["attributes"]["names"].index(field)
        values = values["values"]
        values, index = (values[at]["values"], index) if field == "conf.int" else (values, at)
    values[index] *= factor
    return record


def test_a_script_replays_with_its_simulations():
    report = golden.check(LOG)
    report.assert_ok()
    assert report
    assert report.notes == ()
    assert sum("random" in record for record in RECORDS) == 3
    assert [(o.line, o.mismatches[0].kind) for o in report.outcomes if o.verdict != "agrees"] == [
        (13, "default-adjust"),
        (14, "start-at-one"),
    ]
    assert str(report).endswith("OK. 13 calls: 2 documented, 11 in agreement.")
    assert pickle.loads(pickle.dumps(report)) == report
    with pytest.raises(dataclasses.FrozenInstanceError):
        report.ok = False


@pytest.mark.parametrize(
    ("function", "field", "factor"),
    [
        ("exactci", "conf.int", 1.01),
        ("diffscoreci", "conf.int", 1.01),
        ("riskscoreci", "conf.int", 1.0001),  # far less than 0.1% of the width
        ("dfba_beta_bayes_factor", "BF10", 1 + 1e-9),
        ("dfba_wilcoxon", "prH1", 1 + 1e-9),
        ("dfba_sim_data", "pvalue", 1 + 1e-9),
        ("rrci.bayes", None, 1 + 1e-9),
    ],
)
def test_a_changed_value_is_unexplained(function, field, factor):
    report = check(scaled(CALLS[function], field, factor))
    assert not report
    assert report.outcomes[0].verdict == "unexplained"
    with pytest.raises(AssertionError, match=f"line 2, .*{function}.*unexplained"):
        report.assert_ok()


@pytest.mark.parametrize(
    ("function", "origin", "verdict"),
    [
        ("diffscoreci", "if", "documented"),
        ("diffscoreci", "qnorm", "unexplained"),
        ("diffscoreci", None, "unexplained"),
        ("rrci.bayes", None, "unexplained"),
        ("rrci.bayes", "integrate", "documented"),
        ("rrci.bayes", "rbeta", "unexplained"),
    ],
)
@pytest.mark.parametrize("error", ["oops", ""])
def test_an_error_in_r_is_explained_only_where_it_is_known(function, origin, verdict, error):
    record = {key: value for key, value in CALLS[function].items() if key != "result"}
    assert check(record | {"error": error, "origin": origin}).outcomes[0].verdict == verdict


@pytest.mark.parametrize("result", [None, "a", {"type": "list", "values": []}])
@pytest.mark.parametrize("function", ["riskscoreci", "dfba_wilcoxon"])
def test_a_result_of_another_form_is_unexplained(function, result):
    assert check(CALLS[function] | {"result": result}).outcomes[0].verdict == "unexplained"


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (CALLS["exactci"] | {"package": "os", "function": "get\x1bcwd"}, r"os::get\x1bcwd"),
        (CALLS["exactci"] | {"function": "limit"}, "inner step"),
        (CALLS["rrci.bayes"] | {"random": {"kind": 10407, "seed": 1}}, "another generator"),
        (CALLS["rrci.bayes"] | {"random": {"kind": 10403, "state": "0" * 8}}, "random state"),
        (CALLS["rrci.bayes"] | {"obstacle": "a late draw"}, "a late draw"),
        (changed("rrci.bayes", nsim=1e15), "about 1e+15 values"),
        (changed("rrci.bayes", seed=1), "no argument seed"),
        (changed("exactci", x={"type": "closure"}), "x is a closure"),
    ],
)
def test_a_call_that_cannot_be_replayed_is_never_agreement(record, message):
    report = check(CALLS["exactci"], record)
    assert [outcome.verdict for outcome in report.outcomes] == ["agrees", "unsupported"]
    assert not report.ok
    assert message in str(report)
    assert check(CALLS["exactci"], record, allow_unsupported=True).ok
    assert not check(record, allow_unsupported=True).ok


def test_a_function_that_draws_nothing_is_given_no_seed():
    assert check(CALLS["exactci"] | {"random": {"kind": 10403, "seed": 1}}).ok


def test_an_argument_that_r_never_used_is_left_out():
    assert check(changed("dfba_mann_whitney", samples={"type": "promise"})).ok


def test_another_package_version_is_mentioned_if_it_was_used():
    header = HEADER | {"packages": {"DFBA": "0.2.0", "PropCIs": "0.4"}}
    report = check(CALLS["exactci"], header=header)
    assert report.ok
    assert len(report.notes) == 1
    assert "PropCIs 0.4, and pybayesprop follows 0.3-0" in str(report)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_log_may_have_been_saved_again(encoding, newline):
    saved = text(CALLS["exactci"]).replace("\n", newline).encode(encoding)
    assert golden.check(io.BytesIO(saved)) == check(CALLS["exactci"])


def test_what_is_no_log_is_refused():
    with pytest.raises(ValueError, match="holds no call"):
        check()
    with pytest.raises(ValueError, match="line 2: not UTF-8"):
        golden.check(io.BytesIO(text().encode() + b'{"note": "\xe9"}'))
    with pytest.raises(TypeError, match="log must be a path"):
        golden.check(3)


@pytest.mark.parametrize(
    ("log", "status", "words"),
    [
        (text(CALLS["orscoreci"]), 0, "[start-at-one]"),
        (text(changed("exactci", x=5)), 1, "FAILED. 1 call: 1 unexplained."),
        (text(CALLS["exactci"])[:-30], 2, "line 2: not valid JSON"),
    ],
    ids=["documented", "unexplained", "cut"],
)
def test_exit_status(monkeypatch, capsys, log, status, words):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(log.encode())))
    assert main(["golden", "check", "-"]) == status
    assert words in capsys.readouterr()[status == 2]


def test_json_lists_every_call_and_the_log_is_never_overwritten(tmp_path, capsys):
    log = tmp_path / "calls.jsonl"
    log.write_text(text(CALLS["exactci"], CALLS["orscoreci"]))
    assert main(["golden", "check", str(log), "-o", str(log)]) == 2
    assert main(["golden", "check", str(log), "--format", "json"]) == 0
    agreeing, differing = json.loads(capsys.readouterr().out)
    assert (agreeing["line"], agreeing["verdict"], agreeing["mismatches"]) == (2, "agrees", [])
    assert differing["mismatches"][0]["kind"] == "start-at-one"


@pytest.mark.parametrize("words", [[], ["check"], ["check", "absent.jsonl"], ["recorder", "a"]])
def test_a_wrong_command_gets_one_line(capsys, words):
    assert main(["golden", *words]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_the_recorder_is_printed_or_saved(tmp_path, capsys):
    shipped = golden.recorder()
    assert 'packages <- c("DFBA", "PropCIs")' in shipped
    assert "@" not in shipped
    assert main(["golden", "recorder"]) == 0
    assert main(["golden", "recorder", "-o", str(tmp_path / "r.R")]) == 0
    assert capsys.readouterr().out == (tmp_path / "r.R").read_text() == shipped


def test_a_stalled_search_is_documented_only_if_its_interval_has_the_right_probability():
    counts = {"x1": 192, "n1": 219, "x2": 1, "n2": 11} | dict.fromkeys("abcd", 2)
    call = {"package": "PropCIs", "function": "diffci.bayes.hpd", "arguments": counts}
    from_r = [0.47704699, 0.8646828]
    assert check(call | {"result": from_r}).outcomes[0].verdict == "documented"
    assert not check(call | {"result": [from_r[0] * 1.01, from_r[1]]})


def test_the_name_of_a_count_may_show_in_a_report():
    named = {"type": "integer", "values": [4], "attributes": {"names": "yes"}}
    assert check(changed("exactci", x=named) | {"report": ["yes"]})
    assert not check(CALLS["exactci"] | {"report": ["yes"]})


def test_a_seeded_search_stalls_where_r_does():
    """R's quadrature jumps just beside the exact lower limit, 0.94679, and R ends at 0.94649."""
    (outcome,) = golden.check(LOG.with_name("stalled_search.jsonl")).outcomes
    assert outcome.verdict == "agrees"


def test_calls_that_will_not_run_in_python_are_counted_apart():
    report = check(CALLS["exactci"], CALLS["orscoreci"], changed("exactci", x=-1))
    assert [outcome.refused for outcome in report.outcomes] == [False, False, True]
    assert str(report).endswith(
        "OK. 3 calls: 1 will not run in Python (as documented), 1 documented, 1 in agreement."
    )
    unknown = check(changed("exactci", colour="red"))
    assert str(unknown).endswith("FAILED. 1 call: 1 unexplained and will not run in Python.")


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.1 + 0.2, "0.30000000000000004"),
        ([0.3, 4 + 1e-15, 1e5], "c(0.3, 4.000000000000001, 100000)"),
        ({"type": "logical", "values": [None]}, "NA"),
        ({"type": "logical", "values": [True, None]}, "c(TRUE, NA)"),
        (None, "NULL"),
        ({"type": "list", "values": [[1, 2]], "attributes": {"names": "u"}}, "list(u = c(1, 2))"),
    ],
)
def test_an_argument_is_shown_with_all_its_digits(value, shown):
    assert check(changed("exactci", x=value)).outcomes[0].arguments.startswith(f"x = {shown}, n")


def test_only_integers_overflow():
    counts = {"x1": 300, "n1": 7000, "x2": 260, "n2": 7000}
    integers = {name: {"type": "integer", "values": [n]} for name, n in counts.items()}
    missing = {"type": "double", "values": [None, None]}
    result = {"type": "list", "values": [missing], "attributes": {"names": "conf.int"}}
    assert check(changed("riskscoreci", **integers) | {"result": result})
    assert not check(changed("riskscoreci", **counts) | {"result": result})


def test_unknown_units_of_time_are_a_broken_log():
    attributes = {"class": "difftime", "units": "years"}
    with pytest.raises(ValueError, match="line 2: a difftime's units"):
        check(changed("exactci", x={"type": "double", "values": [3], "attributes": attributes}))


def test_the_report_lists_the_worst_first_and_says_where_kinds_are_explained():
    wrong = scaled(CALLS["exactci"], "conf.int", 1.01)
    lines = str(check(CALLS["exactci"], CALLS["wald2ci"], wrong)).splitlines()
    assert [line[:6] for line in lines if line.startswith("line")] == ["line 4", "line 3"]
    assert "docs/r-differences.md" in lines[-2]
    assert str(check(CALLS["exactci"])) == "OK. 1 call: 1 in agreement."


def test_a_failed_assertion_points_at_the_users_test():
    with pytest.raises(AssertionError) as failure:
        check(changed("exactci", x=5)).assert_ok()
    assert failure.traceback[-1].ishidden(failure)


@pytest.mark.parametrize(("options", "is_shown"), [({}, True), ({"hide_progress": True}, False)])
def test_a_replay_shows_its_progress_unless_hidden(options, is_shown, watched, capsys):
    check(CALLS["exactci"], **options)
    assert ("Replaying" in capsys.readouterr().err) == is_shown


def test_the_followed_packages_are_named_in_one_phrase():
    with pytest.raises(ValueError, match=r"calls DFBA, PropCIs or Agresti's functions$"):
        check()


def test_the_recorder_knows_agrestis_functions_by_their_arguments_in_r():
    shipped = golden.recorder()
    assert '"exactci(x n conflev)" = "Agresti"' in shipped
    assert "dfba_binomial(" not in shipped
