"""Power studies at R's defaults, with and without R's random stream."""

from collections.abc import Iterator
from functools import partial

import pybayesprop as bp
from benchmarks import Case

SAMPLES = 1000
# R's time is proportional to the number of data sets, and a whole study takes it a minute.
R_SAMPLES = 20
STUDIES = (
    ("dfba_power_curve", {"model": "normal", "design": "paired"}),
    ("dfba_power_curve", {"model": "weibull", "design": "independent"}),
    ("dfba_bayes_vs_t_power", {"delta": 0.3, "model": "pareto", "design": "paired"}),
    ("dfba_bayes_vs_t_power", {"delta": 0.3, "model": "chisquare", "design": "independent"}),
)


def cases() -> Iterator[Case]:
    for name, arguments in STUDIES:
        r_arguments = ", ".join(f"{key} = {value!r}" for key, value in arguments.items())
        r_code = f"{name}({r_arguments}, samples = {R_SAMPLES}, hide_progress = TRUE)"
        study = partial(getattr(bp, name), **arguments, hide_progress=True)
        label = f"{name.removeprefix('dfba_')}, {arguments['model']}"
        yield Case(f"{label}, a sample", study, r_code, 200, SAMPLES, R_SAMPLES)
        seeded = partial(study, samples=R_SAMPLES, seed=1)
        yield Case(f"{label}, seeded, a sample", seeded, r_code, 1, R_SAMPLES, R_SAMPLES)

    yield Case(
        "dfba_sim_data, seeded",
        lambda: bp.dfba_sim_data(model="chisquare", design="independent", delta=0.3, seed=1),
        "dfba_sim_data(model = 'chisquare', design = 'independent', delta = 0.3)",
        target=1,
    )
