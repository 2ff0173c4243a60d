"""Hypothesis strategies for tables, which lean towards zero cells, full cells and rare events."""

from hypothesis import strategies as st

import pybayesprop as bp

MEASURES = ("difference", "risk_ratio", "odds_ratio", "log_risk_ratio", "log_odds_ratio")

measures = st.sampled_from(MEASURES)
levels = st.sampled_from([0.5, 0.8, 0.9, 0.95, 0.99, 0.9999])
shapes = st.sampled_from([0.05, 0.1, 0.5, 1, 2, 3.7, 12])
betas = st.builds(bp.Beta, shapes, shapes)


@st.composite
def groups(draw, largest=10**8):
    n = draw(
        st.one_of(st.integers(0, 30), st.integers(0, min(largest, 2000)), st.integers(0, largest))
    )
    x = draw(st.one_of(st.integers(0, min(n, 4)), st.integers(0, n)))
    return (x if draw(st.booleans()) else n - x), n


def tables(largest=10**8):
    return st.tuples(groups(largest), groups(largest)).map(lambda pair: (*pair[0], *pair[1]))
