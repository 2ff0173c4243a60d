"""The verdict on each limit, and when the oracle has a say in it."""

from dataclasses import replace
from decimal import Decimal

import mpmath
import pytest
from audit.typed import giving, recipe, row

from pybayesprop.audit import verdicts
from pybayesprop.audit.methods import from_limits
from pybayesprop.audit.recompute import oracle_limits

WILSON = recipe((7, 30), "proportion", "score")  # R gives 0.11792388 and 0.40928326


@pytest.fixture(autouse=True)
def no_search_for_causes(monkeypatch):
    monkeypatch.setattr(verdicts.causes, "explain", lambda rows, table: [[] for _ in rows])


def checked(printed, digits=None):
    return verdicts.check_rows([printed], digits).rows[0]


def both(printed):
    return [finding.verdict for finding in checked(printed).findings]


def test_a_program_that_gives_one_limit_does_not_excuse_the_other():
    found = checked(row(recipe((50, 100), "proportion", "wald"), "0.4020000", "0.7000000"))
    assert [finding.verdict for finding in found.findings] == ["matches", "differs"]
    assert found.verdict == "differs"


@pytest.mark.parametrize(("low", "verdict"), [("1.00001e-6", "differs"), ("1.00000e-6", "matches")])
def test_a_tiny_limit_is_judged_to_its_own_digits(low, verdict):
    assert both(row(giving(1e-6, 0.5), low, "0.5")) == [verdict, "matches"]


@pytest.mark.parametrize(
    ("printed", "digits", "is_asked"),
    [
        (row(WILSON, "0.118", "0.409"), 12, True),
        (row(WILSON, "0.118", "0.409"), None, False),
        (row(WILSON, "0.118", "0.419"), None, False),
        (row(giving(0.1, 0.2), "0.1", "0.200000001"), None, True),
        (row(WILSON, "0.118", "1", is_one_sided=True), 12, False),
        (row(WILSON, "0.11790", "0.40930"), 12, False),  # as PropCIs rounds it
    ],
)
def test_the_oracle_is_asked_for_a_textbook_interval_on_request_or_after_a_near_miss(
    monkeypatch, printed, digits, is_asked
):
    monkeypatch.setattr(verdicts, "oracle_limits", lambda *_: (Decimal("0.1"), Decimal("0.2")))
    assert isinstance(checked(printed, digits).findings[0].recomputed, Decimal) == is_asked


def test_the_limits_of_a_log_hpd_interval_have_all_their_digits(monkeypatch):
    monkeypatch.setattr("pybayesprop.oracle.interval", lambda *_, **__: map(mpmath.mpf, (0, 1)))
    limits = oracle_limits(recipe((1, 9, 4, 9), "odds_ratio", "log-hpd", "uniform"), 21)
    assert list(map(str, limits)) == ["1.00000000000000000000", "2.71828182845904523536"]


def test_simulation_is_no_excuse_where_its_range_cannot_be_found():
    def limits(request):
        if request.levels.max() > 0.96:
            raise ValueError("too far out")
        return [0.1 + 0 * request.levels, 0.2 + 0 * request.levels]

    stated = replace(giving(0.1, 0.2), method=from_limits("a", "a", limits), prior="uniform")
    assert both(row(stated, "0.1", "0.21", 100)) == ["matches", "differs"]


def test_a_slip_is_found_beside_a_limit_of_zero():
    # 1 - 0.025^(1/30) is 0.115703.
    found = checked(row(recipe((0, 30), "proportion", "clopper-pearson"), "0.00000", "0.11750"))
    assert found.findings[1].cause == "two digits are transposed"


@pytest.mark.parametrize(("high", "verdict"), [("0.2", "differs"), ("0.3", "skipped")])
def test_a_doubtful_row_has_its_p_value_judged_only_if_its_interval_matches(high, verdict):
    p = row(WILSON, "0.01", "").limits[0]
    assert checked(row(giving(0.1, 0.2), "0.1", high, p=p, doubt="unsure")).p.verdict == verdict
