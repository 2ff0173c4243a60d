import math
from decimal import Decimal

import pytest

from pybayesprop.audit.printed import Printed


@pytest.mark.parametrize(
    ("text", "value", "half_unit"),
    [
        ("1.10", 1.1, 0.005),
        ("1.1", 1.1, 0.05),
        (" .702 ", 0.702, 0.0005),
        ("\N{MINUS SIGN}3\N{MIDDLE DOT}94", -3.94, 0.005),
        ("1.36E6", 1.36e6, 5000),
        ("13", 13, 0.5),
        ("\N{INFINITY}", math.inf, 0),
    ],
)
def test_precision_comes_from_the_digits(text, value, half_unit):
    number = Printed.parse(text)
    assert (number.value, number.half_unit) == (value, half_unit)


@pytest.mark.parametrize("text", ["", ".", "nan", "1_000", "1.2.3", "1e99999", "9" * 500])
def test_other_text_is_refused(text):
    with pytest.raises(ValueError, match="must be a number as printed"):
        Printed.parse(text)


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("1.1", 1.14, True),
        ("1.10", 1.14, False),
        ("0.14", 0.145, True),  # a tie goes either way, whichever side its double lies on
        ("0.15", 0.145, True),
        (".00205", 70 * 48 / 118**3, False),
        ("0.0", -0.04, True),
        ("0.12345678901234567890", Decimal("0.123456789012345678904"), True),
        ("0.12345678901234567890", Decimal("0.123456789012345678906"), False),
        ("1.81e-402", Decimal("1.8094e-402"), True),  # as floats, both are 0
        ("1.80e-402", Decimal("1.8094e-402"), False),
        ("Inf", math.inf, True),
        ("Inf", -math.inf, False),
        ("Inf", 1e308, False),
        ("1", math.nan, False),
    ],
)
def test_rounding(text, value, expected):
    assert Printed.parse(text).matches(value) is expected


def test_a_number_in_the_millions_has_a_wide_window():
    number = Printed.parse("1.36E6")
    assert [number.matches(value) for value in (1_364_999, 1_365_001)] == [True, False]


def test_a_number_may_have_400_characters():
    assert Printed.parse("0." + "3" * 398).places == 398
    with pytest.raises(ValueError, match="must be a number as printed"):
        Printed.parse("0." + "3" * 399)
