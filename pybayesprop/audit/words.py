"""The numbers that papers print, one at a time: limits, estimates and p-values."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal

from pybayesprop.audit.printed import Printed
from pybayesprop.audit.rows import Limit, Row

_BLANKS = {
    *("", "-", "--", ".", "...", "\N{HORIZONTAL ELLIPSIS}", "na", "n/a", "n.a.", "#n/a", "nan"),
    *("nr", "ne", "n.e.", "nc", "nd", "not estimable", "not reported", "not reached"),
    *("not applicable", "not calculable", "not calculated", "undefined"),
}
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe63\uff0d"
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys(_DASHES, "-")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | {"\u2a7d": "≤", "\u2a7e": "≥"}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # the full-width forms of ASCII
)
_FOOTNOTES = re.compile(
    r"(?<=\S)\s*[*†‡§¶‖#ᵃᵇᶜᵈᵉᶠ]+(?=$|[\s,;(\[)\]])"
    r"|(?<=[\d%)\]])[a-d](?:,[a-d])*$"  # copying from a PDF lowers a raised letter
)
_P_LABEL = re.compile(r"^p(?:[- ]?value)?\s*(?:[=:]|(?=[<>≤≥]))", re.IGNORECASE)
_NOT_SIGNIFICANT = {"ns", "n.s.", "n.s", "not significant", "nonsignificant", "non-significant"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TIMES_TEN = re.compile(r"[x*\u00d7\u00b7]10(?:\^|\*\*|(?=[-+\u2212\u2013⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]))")
_THOUSANDS = re.compile(r"[^\d]*[1-9]\d{0,2}(,\d{3})+(\.\d*)?%?")


def plain(text: str) -> str:
    """Text with one kind of dash and of space, and without the marks of footnotes."""
    return _FOOTNOTES.sub("", " ".join(text.translate(_PLAIN_SIGNS).split()))


def set_of(listing: str) -> frozenset[str]:
    return frozenset(listing.split())


def is_blank(text: str) -> bool:
    return plain(text).casefold() in _BLANKS


def shows_decimal_comma(text: str) -> bool:
    return "," in text and "." not in text and not _THOUSANDS.fullmatch(text.strip())


def limit(text: str, *, decimal_comma: bool | None = None) -> Limit | None:
    """A number with the digits that were typed. A refusal completes "<name> ...".

    ``decimal_comma`` says how to read 1,234, and is None if nothing shows that.
    """
    if is_blank(text):
        return None
    typed = text.strip()
    tight = re.sub(r"(?<=\D)\s+|\s+(?=\D|\d{3}(?!\d))", "", plain(typed))
    if _THOUSANDS.fullmatch(tight):
        if "." in tight or tight.count(",") > 1 or decimal_comma is False:
            tight = tight.replace(",", "")
        elif not decimal_comma:
            readings = f"{tight.replace(',', '')} or {tight.replace(',', '.')}"
            raise ValueError(f"is ambiguous: {typed!r} may mean {readings}; write one of these")
    sign = re.match(r"[<>]=?|[≤≥]|", tight)
    assert sign is not None
    bound = {"": "", "<": "<", "≤": "<", ">": ">", "≥": ">"}[sign[0][:1]]
    digits = _TIMES_TEN.sub("e", tight[sign.end() :].removesuffix("%").replace(",", "."))
    mantissa, e, power = digits.partition("e")
    try:
        decimal = Printed.parse(mantissa + e + power.translate(_SUPERSCRIPTS)).decimal
    except ValueError:
        raise ValueError(f"must be a number as printed, such as 1.10, got {typed[:40]!r}") from None
    number = Printed(typed, shifted(decimal, -2 if tight.endswith("%") else 0))
    return Limit(typed, number, bound, or_equal=sign[0] not in ("", "<", ">"))


def p_value(text: str) -> Limit | None:
    """Such as 0.013, P<.001 or NS, which stands for more than 0.05."""
    bare = _P_LABEL.sub("", plain(text))
    number = limit(">0.05" if bare.casefold() in _NOT_SIGNIFICANT else bare, decimal_comma=True)
    return number and replace(number, text=text.strip())


def has_percent_sign(number: Limit) -> bool:
    return "%" in plain(number.text)


def as_percentage(number: Limit) -> Limit:
    """A number that was printed without its percent sign."""
    if has_percent_sign(number) or number.lacks_percent_sign or number.number.decimal.is_infinite():
        return number
    scaled = Printed(number.text, shifted(number.number.decimal, -2))
    return replace(number, number=scaled, lacks_percent_sign=True)


def readings(row: Row) -> Iterator[Row]:
    """The row with its numbers as typed, and as percentages if the table allows that."""

    def scaled(change: Callable[[Limit], Limit]) -> Row:
        low, high, estimate = (each and change(each) for each in (*row.limits, row.estimate))
        return replace(row, limits=(low, high), estimate=estimate)

    yield scaled(_as_typed)
    if row.may_be_in_percent and any(
        each and not has_percent_sign(each) for each in (*row.limits, row.estimate)
    ):
        yield scaled(as_percentage)


def _as_typed(number: Limit) -> Limit:
    if not number.lacks_percent_sign:
        return number
    typed = Printed(number.text, shifted(number.number.decimal, 2))
    return replace(number, number=typed, lacks_percent_sign=False)


def shifted(decimal: Decimal, places: int) -> Decimal:
    """The same digits, times 10**places."""
    sign, digits, exponent = decimal.as_tuple()
    return Decimal((sign, digits, exponent + places)) if isinstance(exponent, int) else decimal
