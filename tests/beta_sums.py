"""Weighted sums of beta variables, by routes that share nothing with the Laplace inversion."""

import itertools
import math
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
from scipy import linalg, special


def rational_law(a, b, weights):
    """The cdf and pdf for whole shapes, as sums of truncated powers (t - v)**k / k!.

    A polynomial density on [low, high] is such a sum over its two ends, whose coefficients are its
    derivatives there, and convolution adds the ends and the orders.
    """
    terms = {(Fraction(0), 0): Fraction(1)}
    for p, q, w in zip(a, b, map(Fraction, weights), strict=True):
        p, q = (p, q) if w > 0 else (q, p)
        scale = (p + q - 1) * math.comb(p + q - 2, p - 1)
        factor = {}
        for end, near, far, side in (min(w, 0), p, q, 1), (max(w, 0), q, p, -1):
            for j in range(far):
                k = near + j
                size = scale * math.comb(far - 1, j) * math.factorial(k - 1)
                factor[end, k] = (-1) ** j * side**k * size / abs(w) ** k
        product = defaultdict(Fraction)
        for ((u, j), x), ((v, k), y) in itertools.product(terms.items(), factor.items()):
            product[u + v, j + k] += x * y
        terms = product

    def evaluate(t, derivative=0):
        t = Fraction(t)
        return sum(
            c * (t - v) ** (k - derivative) / math.factorial(k - derivative)
            for (v, k), c in terms.items()
            if t > v
        )

    return evaluate


def dirichlet_law(a, weights, t):
    """The cdf and pdf of Beta(a, 1) variables, below the smallest of their positive weights."""
    a = np.array(a)
    log_factor = np.sum(special.gammaln(a + 1) - a * np.log(weights)) - special.gammaln(a.sum() + 1)
    cdf = np.exp(log_factor + a.sum() * np.log(t))
    return cdf, cdf * a.sum() / t


def fourier_series(weights, shape, t, highest):
    """The cdf and density under Beta(shape, shape), whose transform is a Bessel function."""
    period, order, offset = np.abs(weights).sum(), shape - 0.5, t - weights.sum() / 2
    omega = np.arange(1, highest * period / (2 * np.pi)) * 2 * np.pi / period
    terms = np.full(omega.size, 2 / period)
    for weight, count in Counter(weights).items():
        x = omega * abs(weight) / 2
        terms *= (special.gamma(order + 1) * (2 / x) ** order * special.jv(order, x)) ** count
    cdf = 0.5 + offset / period + terms @ (np.sin(omega * offset) / omega)
    return cdf, 1 / period + terms @ np.cos(omega * offset)


def beta_rule(a, b, size=60):
    """Gauss's nodes and masses, by Golub and Welsch's method. SciPy's lose digits at a pole."""
    k, total = np.arange(1, size), a + b
    odd = (a + k) * (total + k - 1) / ((total + 2 * k - 1) * (total + 2 * k))
    even = k * (b + k - 1) / ((total + 2 * k - 2) * (total + 2 * k - 1))
    odd = np.append(a / total, odd)
    nodes, vectors = linalg.eigh_tridiagonal(odd + np.append(0, even), np.sqrt(odd[:-1] * even))
    return nodes, vectors[0] ** 2


def moment_function(groups, s):
    """E exp(s S) for groups of (weight, a, b), while weight * s is below 100 in size."""
    product = 1
    for (weight, a, b), count in Counter(groups).items():
        nodes, masses = beta_rule(a, b)
        product *= (np.exp(np.multiply.outer(s, weight * nodes)) @ masses) ** count
    return product
