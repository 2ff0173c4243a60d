"""Numbers and lines as R prints them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

CAT_DIGITS = 7
PASTE_DIGITS = 15


def format_number(value: float, digits: int = CAT_DIGITS) -> str:
    """A double to at most ``digits`` significant digits, in fixed notation unless that is wider."""
    if math.isnan(value):
        return "NaN"
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    significant = sum(character.isdigit() for character in mantissa)
    scientific = f"{mantissa}e{exponent}"
    fixed = f"{value:.{max(significant - 1 - int(exponent), 0)}f}"
    return fixed if len(fixed) <= len(scientific) else scientific


def _words(items: tuple[ArrayLike | None, ...], digits: int) -> Iterator[str]:
    for item in items:
        for element in np.asarray(item, dtype=object).ravel(order="F"):
            if element is None:
                yield "NA"
            elif isinstance(element, str):
                yield element
            elif isinstance(element, bool | np.bool_):
                yield "TRUE" if element else "FALSE"
            else:
                yield format_number(float(element), digits)


def cat(*items: ArrayLike | None, sep: str = " ") -> str:
    """The text that R's ``cat`` writes: each element on its own, numbers to 7 digits."""
    return sep.join(_words(items, CAT_DIGITS))


def paste(*items: ArrayLike | None, sep: str = " ") -> str:
    """The text that R's ``paste`` makes of scalars: numbers to 15 digits."""
    return sep.join(_words(items, PASTE_DIGITS))


def remark(text: str) -> str:
    """Words of our own, for the end of one of R's lines. The golden replay passes over them."""
    return f"[{text}]"
