"""Scalar samplers."""

import math, sys
from itertools import accumulate
from statistics import NormalDist
from math import log, exp, sqrt

_inv = NormalDist().inv_cdf
L = log(2)
Q = list(accumulate(L**k / math.factorial(k) for k in range(1, 16))) + [1.0]


def normal(U):
    return _inv((int(U() * 2**27) + U()) / 2**27)


def exponential(U):
    a, u = 0.0, 2 * U()
    while u <= 1:
        u += u
        a += L
    u -= 1
    if u <= L:
        return a + u
    m, i = U(), 0
    while u > Q[i]:
        m = min(m, U())
        i += 1
    return a + m * L


def gamma(U, a, scale):
    if a < 1:
        e = 1 + 0.36787944117144233 * a
        while True:
            p = e * U()
            if p >= 1:
                x = -log((e - p) / a)
                bar = (1 - a) * log(x)
            else:
                bar = x = exp(log(p) / a)
            if exponential(U) >= bar:
                return scale * x
    s2 = a - 0.5
    s = sqrt(s2)
    t = normal(U)
    x = s + 0.5 * t
    if t >= 0:
        return scale * (x * x)
    u = U()
    if (5.656854 - s * 12) * u <= t * t * t:
        return scale * (x * x)
    r = 1 / a
    q0 = (
        (
            ((((2.424e-4 * r + 2.4511e-4) * r - 7.388e-5) * r + 0.00144121) * r + 0.00801191) * r
            + 0.02083148
        )
        * r
        + 0.04166669
    ) * r

    def quot(t):
        v = t / (s + s)
        if abs(v) <= 0.25:
            return (
                q0
                + 0.5
                * t
                * t
                * (
                    (
                        (
                            (((0.1233795 * v - 0.1367177) * v + 0.1423657) * v - 0.1662921) * v
                            + 0.2000062
                        )
                        * v
                        - 0.250003
                    )
                    * v
                    + 0.3333333
                )
                * v
            )
        return q0 - s * t + 0.25 * t * t + (s2 + s2) * log(1 + v)

    if x > 0 and log(1 - u) <= quot(t):
        return scale * (x * x)
    if a <= 3.686:
        b, si, c = 0.463 + s + 0.178 * s2, 1.235, 0.195 / s - 0.079 + 0.16 * s
    elif a <= 13.022:
        b, si, c = 1.654 + 0.0076 * s2, 1.68 / s + 0.275, 0.062 / s + 0.024
    else:
        b, si, c = 1.77, 0.75, 0.1515 / s
    while True:
        e = exponential(U)
        u = 2 * U() - 1
        t = b - si * e if u < 0 else b + si * e
        if t >= -0.71874483771719 and (q := quot(t)) > 0:
            if c * abs(u) <= (math.expm1(q) if q <= 0.5 else exp(q) - 1) * exp(e - 0.5 * t * t):
                x = s + 0.5 * t
                return scale * x * x


def beta(U, aa, bb):
    a, b = min(aa, bb), max(aa, bb)
    al = a + b
    M = sys.float_info.max
    be = 1 / a if a <= 1 else sqrt((al - 2) / (2 * a * b - al))
    while True:
        u1, u2 = U(), U()
        v = be * log(u1 / (1 - u1))
        z = u1 * u1 * u2
        w = min((b if a <= 1 else a) * exp(v), M) if v < 709.78 else M
        if a > 1:
            r = (a + 1 / be) * v - 1.3862944
            s = a + r - w
            if s + 2.609438 >= 5 * z or s > log(z) or r + al * log(al / (b + w)) >= log(z):
                return b / (b + w) if aa != a else w / (b + w)
            continue
        de = 1 + b - a
        if u1 < 0.5:
            y = u1 * u2
            z = u1 * y
            if 0.25 * u2 + z - y >= de * (0.0138889 + 0.0416667 * a) / (b * be - 0.777778):
                continue
        elif z > 0.25 and z >= 0.25 + (0.5 + 0.25 / de) * a:
            continue
        if (u1 >= 0.5 and z <= 0.25) or al * (log(al / (a + w)) + v) - 1.3862944 >= log(z):
            return a / (a + w) if aa == a else w / (a + w)
