"""Results on their way out: shaped, sealed and rounded for reading."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pybayesprop._typing import FloatOrArray


def shaped(values: NDArray[Any], shape: tuple[int, ...]) -> FloatOrArray:
    """A Python number for scalar input, and otherwise an array."""
    return values.reshape(shape) if shape else values.item()


def shown(values: FloatOrArray) -> str:
    return np.array2string(
        np.asarray(values), threshold=8, formatter={"float_kind": "{:.4g}".format}
    )


def bayes_factor_text(log_bf10: float) -> str:
    """Four digits of a Bayes factor, even of one that no float can hold."""
    if abs(log_bf10) < 700:
        return f"{math.exp(log_bf10):#.4g}".removesuffix(".")
    exponent, fraction = divmod(log_bf10 / math.log(10), 1)
    if abs(exponent) > 1e9:  # the logarithm has too few decimals left for more
        return f"10^{exponent + fraction:.1f}"
    digits, carry = f"{10**fraction:.3e}".split("e")
    return f"{digits}e{int(exponent) + int(carry):+d}"
