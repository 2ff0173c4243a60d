"""The manual's rules for a verdict, on a made-up function whose answer each test chooses."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pytest

from pybayesprop.golden._log import Call, RandomState
from pybayesprop.golden._replay import replay
from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    WARNING,
    Difference,
    Near,
    Rule,
    r_fails,
    r_may_err,
    r_stops_in,
)
from pybayesprop.golden._values import Opaque, RType
from pybayesprop.golden.packages import rules
from pybayesprop.rcompat.differences import warn_of_difference
from pybayesprop.rcompat.results import RList

CALL = Call(7, {}, "base", "toy", {}, None, None, 1.0, None, None)
STOPS = {"result": None, "error": "it stopped"}
SEEDED = {"random": RandomState(10403, 1, None)}


def always(case):
    return True


def never(case):
    return False


def cannot_tell(case):
    return case["no such argument"]


def refusal():
    raise ValueError("x is wrong")


FAULT = Difference("fault", always)


@pytest.fixture
def outcome(monkeypatch):
    """The replay of a logged call, where Python gives ``answer``, or calls it if it can."""

    def replayed(answer, rule=None, **logged):
        def face(x=0.0, n=1.0, n_min=1.0, nsim=1.0, samples=1.0, *, seed=None):
            return answer() if callable(answer) else answer

        rule = replace(rule or Rule(), face=face, always_seeded=True)
        monkeypatch.setitem(rules(), CALL.name, rule)
        return replay(replace(CALL, **logged))

    return replayed


def faulty(right, *differences, **more):
    """A rule whose recomputation gives ``right``, by default for a bare value that R has wrong."""
    fields = right if isinstance(right, dict) else {"": right}
    return Rule(recompute=lambda case: fields, differences=differences or (FAULT,), **more)


def kinds(outcome):
    return [(mismatch.field, mismatch.kind) for mismatch in outcome.mismatches]


@pytest.mark.parametrize(
    ("theirs", "ours", "verdict"),
    [
        (1e3 + 0.9e-9, 1e3, "agrees"),
        (1e3 + 1.1e-9, 1e3, "unexplained"),
        (0.9e-15, 0.0, "agrees"),
        (1.1e-15, 0.0, "unexplained"),
    ],
)
def test_the_default_tolerance(outcome, theirs, ours, verdict):
    assert outcome(ours, result=theirs).verdict == verdict


@pytest.mark.parametrize(
    ("ours", "right", "verdict"),
    [
        (200 + 1.9e-7, 200.0, "documented"),
        (200 + 2.1e-7, 200.0, "unexplained"),
        (2.4, Near(2.0, 0.5), "documented"),
        (2.6, Near(2.0, 0.5), "unexplained"),
        ("small", "small", "documented"),
        ("large", "small", "unexplained"),
        (2.0, {}, "unexplained"),
    ],
)
def test_a_field_that_r_has_wrong_must_match_its_recomputation(outcome, ours, right, verdict):
    assert outcome(ours, faulty(right)).verdict == verdict


@pytest.mark.parametrize(
    "rule",
    [
        faulty(2.0, Difference("fault", never)),
        faulty(2.0, Difference("fault", cannot_tell)),
        faulty(2.0, Difference("fault", always, ("other",))),
        faulty(2.0, r_may_err("fault", always)),
        faulty(2.0, accepts=never),
        faulty(2.0, accepts=cannot_tell),
    ],
)
def test_a_fault_explains_only_its_own_fields_on_valid_calls_that_provoke_it(outcome, rule):
    assert kinds(outcome(2.0, rule)) == [("", None)]


def test_one_unexplained_field_outweighs_a_documented_one(outcome):
    rule = faulty({"a$b": 2.0}, Difference("fault", always, ("a$b",)))
    theirs = {"a": {"b": 1.0}, "c": 1.0}
    assert outcome({"a": {"b": 2.0}, "c": 1.0}, rule, result=theirs).verdict == "documented"
    both = outcome({"a": {"b": 2.0}, "c": 2.0}, rule, result=theirs)
    assert (both.verdict, kinds(both)) == ("unexplained", [("a$b", "fault"), ("c", None)])


@pytest.mark.parametrize(
    ("rule", "logged", "verdict"),
    [
        (faulty(2.0), {}, "unexplained"),
        (faulty(1.0), {}, "agrees"),
        (faulty(2.0), SEEDED, "agrees"),
        (faulty(2.0, accepts=never), {}, "agrees"),
        (faulty(2.0, Difference("fault", never)), {}, "agrees"),
        (faulty({"other": 2.0}), {}, "agrees"),
    ],
)
def test_agreeing_with_a_fault_of_rs_proves_nothing(outcome, rule, logged, verdict):
    assert outcome(1.0, rule, **logged).verdict == verdict


def test_a_wrong_field_is_reported_once_against_r_and_once_against_its_recomputation(outcome):
    details = [mismatch.detail for mismatch in outcome(3.0, faulty(2.0)).mismatches]
    assert details == ["1.0 in R, 3.0 here", "2.0 recomputed, 3.0 here"]


@pytest.mark.parametrize(
    ("ours", "right", "wrong"),
    [
        ({"a": 2.0, "x": 0.0}, {"a": 2.0}, []),
        ({"a": 3.0}, {"a": 2.0}, ["a"]),
        ({"b": 2.0}, {"a": 2.0}, ["a"]),
        ({"a": 2.0, "x": 5.0}, {"a": 2.0}, ["x"]),  # an argument that the result repeats
        ({"a": 2.0, "x": 5.0}, {"a": 2.0, "x": 5.0}, []),
        ({"a": 2.0, "seed": 5.0}, {"a": 2.0}, []),
        (2.0, {"": 2.0}, []),
        ({"x": 0.0}, {}, [OUTCOME]),
    ],
)
def test_where_r_fails_every_field_is_recomputed(outcome, ours, right, wrong):
    found = outcome(ours, faulty(right, r_fails("failure", always)), **STOPS)
    assert kinds(found) == [(OUTCOME, "failure"), *((field, None) for field in wrong)]


@pytest.mark.parametrize(
    ("types", "kind"),
    [
        ({"x": RType("list"), "n": RType()}, "wrapped-numbers"),
        ({"x": RType("double", ("Date",))}, "wrapped-numbers"),
        ({"x": RType("double", ("table",))}, None),
    ],
)
def test_any_function_of_rs_may_fail_on_wrapped_numbers(outcome, types, kind):
    found = outcome(2.0, Rule(recompute=lambda case: {"": 2.0}), types=types, **STOPS)
    assert kinds(found) == [(OUTCOME, kind)]


@pytest.mark.parametrize(("origin", "kind"), [("if", "failure"), ("qnorm", None)])
def test_a_failure_may_be_known_by_where_r_stopped(outcome, origin, kind):
    rule = faulty(2.0, r_stops_in("failure", "while", "if"))
    assert kinds(outcome(2.0, rule, origin=origin, **STOPS)) == [(OUTCOME, kind)]


@pytest.mark.parametrize(
    ("rule", "kind"),
    [
        (Rule(), None),
        (Rule(never), "bad-input"),
        (Rule(cannot_tell), None),
        (Rule(refusals=(FAULT,)), "fault"),
        (Rule(differences=(r_fails("failure", always),)), None),
    ],
)
def test_a_refusal_of_what_r_answers_needs_a_documented_reason(outcome, rule, kind):
    found = outcome(refusal, rule)
    assert (kinds(found), found.refused) == ([(OUTCOME, kind)], True)


@pytest.mark.parametrize(
    ("rule", "verdict"),
    [
        (Rule(), "agrees"),
        (Rule(differences=(r_fails("failure", always),)), "unexplained"),
        (Rule(differences=(r_fails("failure", never),)), "agrees"),
        (Rule(differences=(r_fails("failure", always),), refusals=(FAULT,)), "agrees"),
    ],
)
def test_failing_with_r_agrees_unless_r_is_known_to_fail_on_valid_input(outcome, rule, verdict):
    found = outcome(refusal, rule, **STOPS)
    assert (found.verdict, found.refused) == (verdict, False)


@pytest.mark.parametrize("error", [ValueError(" "), RuntimeError("why")], ids=repr)
def test_a_crash_is_unexplained_even_on_bad_input(outcome, error):
    def crash():
        raise error

    found = outcome(crash, Rule(never))
    assert (found.verdict, found.refused) == ("unexplained", False)
    assert repr(error) in str(found)


@pytest.mark.parametrize(
    ("difference", "logged", "is_due"),
    [
        (FAULT, {}, True),
        (r_may_err("fault", always), {}, True),
        (Difference("fault", never), {}, False),
        (Difference("another", always), {}, False),
        (Difference("fault", always, announced=False), {}, False),
        (r_fails("fault", always), STOPS, False),
    ],
)
def test_a_warning_that_r_is_wrong_needs_a_cause(outcome, difference, logged, is_due):
    def answer():
        warn_of_difference("fault", "R is wrong")
        return 1.0

    found = outcome(answer, faulty(1.0, difference), **logged)
    assert ((WARNING, None) not in kinds(found)) == is_due


def test_a_nearly_whole_count_alone_does_not_excuse_a_warning(outcome):
    def answer():
        warn_of_difference("nearly-whole-count", "R is wrong")
        return 1.0

    rule = Rule(recompute=lambda case: {"": 1.0})
    found = outcome(answer, rule, arguments={"x": 100 * 0.07, "n": 20.0})
    assert kinds(found) == [(WARNING, None)]


def test_other_warnings_are_kept_and_not_judged(outcome):
    def answer():
        warnings.warn("take care", stacklevel=1)
        return 1.0

    found = outcome(answer)
    assert (found.verdict, found.warnings) == ("agrees", ("take care",))


@dataclass(frozen=True, eq=False, repr=False)
class Mean(RList):
    mean: float

    def _report(self):
        return [f"mean {self.mean:g}"]


@pytest.mark.parametrize(
    ("logged", "found"),
    [
        ({}, []),
        ({"report": ("mean 60",)}, []),
        ({"report": ("mean 1",)}, [(REPORT, None)]),
        ({"report": ("mean 1",), "printed": {"mean": 1.0}}, []),  # R printed it in minutes
        ({"report": ("yes",), "types": {"x": RType(is_labelled=True)}}, [(REPORT, None)]),
    ],
)
def test_a_report_is_compared_if_the_log_has_one(outcome, logged, found):
    assert kinds(outcome(Mean(60.0), result={"mean": 60.0}, **logged)) == found


def test_a_report_needs_no_recomputation(outcome):
    rule = Rule(differences=(Difference("fault", always, (REPORT,)),))
    found = outcome(Mean(1.0), rule, result={"mean": 1.0}, report=("mean NaN",))
    assert kinds(found) == [(REPORT, "fault")]
    assert outcome(1.0, report=("a bare number has no report",)).verdict == "agrees"


def test_an_outcome_prints_a_line_for_each_mismatch(outcome):
    assert str(outcome(2.0, faulty(2.0), arguments={"x": 3.0})).splitlines() == [
        "line 7, base::toy(x = 3): documented",
        "  value: 1.0 in R, 2.0 here [fault]",
    ]
    assert str(outcome(2.0, result=None, error="a\x1b[2Jb")).splitlines()[1:] == [
        r"  R fails, and pybayesprop does not. a\x1b[2Jb"
    ]


@pytest.mark.parametrize(
    ("arguments", "repeats", "most"),
    [
        ({}, "nsim", 1e9),
        ({"n": 100.0}, "samples", 1e7),
        ({"n_min": 100.0, "x": np.zeros(4)}, "samples", 1e7),
        ({"x": np.zeros(4), "n": np.zeros(6)}, "samples", 1e8),
    ],
)
def test_a_simulation_is_replayed_up_to_a_billion_values(outcome, arguments, repeats, most):
    def verdict(count, **logged):
        return outcome(1.0, arguments=arguments | {repeats: count}, **logged).verdict

    assert verdict(most, **SEEDED) == "agrees"
    assert verdict(math.nextafter(most, math.inf), **SEEDED) == "unsupported"
    assert verdict(2 * most) == "agrees"  # R drew nothing


@pytest.mark.parametrize(
    ("logged", "reason"),
    [
        ({"random": RandomState(10407, 1, None)}, "another generator"),
        ({"random": RandomState(10403, None, (1, 2))}, "random state is not one of R's"),
        ({"obstacle": "a late draw"}, "a late draw"),
        ({"arguments": {"seed": 1.0}}, "no argument seed"),
        ({"arguments": {"x": Opaque("closure")}}, "x is a closure"),
        ({"function": "unknown"}, "no counterpart of this function"),
        ({"package": "stats", "function": "__init__"}, "no counterpart of this function"),
        ({"package": "PropCIs", "function": "limit"}, "inner step of PropCIs"),
    ],
)
def test_a_call_that_is_not_replayed_says_why(outcome, logged, reason):
    found = outcome(1.0, **logged)
    assert (found.verdict, found.refused) == ("unsupported", False)
    assert reason in str(found)


def test_an_unused_argument_and_rs_old_way_to_sample_are_no_obstacles(outcome):
    assert outcome(1.0, arguments={"x": Opaque("promise")}).verdict == "agrees"
    assert outcome(1.0, random=RandomState(403, 1, None)).verdict == "agrees"


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(("error", "verdict"), [(5e-13, "agrees"), (2e-12, "unexplained")])
def test_a_sampler_must_give_rs_draw_but_for_its_last_bits(seed, error, verdict):
    first_uniform = {0: 0.89669720013625920, 1: 0.26550866314209998}[seed]  # R's runif(1)
    call = replace(
        CALL,
        package="stats",
        function="runif",
        arguments={"n": 1.0, "max": 1e-9},
        random=RandomState(10403, seed, None),
        result=1e-9 * first_uniform * (1 + error),
    )
    assert replay(call).verdict == verdict


@pytest.mark.parametrize(("theirs", "verdict"), [(836.0, "agrees"), (835.0, "unexplained")])
def test_a_sample_must_be_rs_own(theirs, verdict):
    """After set.seed(1), R's sample(1000, 1) is 836."""
    arguments = {"x": 1000.0, "size": 1.0}
    call = replace(CALL, function="sample", arguments=arguments, result=theirs, **SEEDED)
    assert replay(call).verdict == verdict
