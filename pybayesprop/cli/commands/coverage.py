"""``pybayesprop coverage``: how often several kinds of interval cover the truth in one design."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import pybayesprop as bp
from pybayesprop import _checks
from pybayesprop.cli import options, output
from pybayesprop.inference import prior_spellings
from pybayesprop.inference.coverage import check_size, is_slow
from pybayesprop.inference.effect_measures import MEASURES, Measure
from pybayesprop.inference.intervals.catalogue import checked_method, methods_for
from pybayesprop.inference.intervals.method import IntervalMethod
from pybayesprop.inference.priors import beta_priors, describe, pair_prior
from pybayesprop.plotting import coverage as pictures
from pybayesprop.tables import aligned, digits, numbers
from pybayesprop.tables.aligned import Column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULTS = ("coverage", "distance", "below", "length")
USUAL_METHODS, USUAL_PRIORS, USUAL_P2 = ["score", "tail"], ["jeffreys", "uniform"], ["0.1", "0.5"]
METHODS = list(dict.fromkeys(m.name for each in MEASURES.values() for m in methods_for(each)))
FLOOR_GAP = Decimal("0.02")  # Agresti and Min's: 0.93 for 95% intervals

DESCRIPTION = """\
How often do intervals cover the truth with N1 and N2 trials? Every outcome is
enumerated, and the exact coverage is averaged over the true p1 and p2.
Each Bayesian method is tried with each prior; a classical one needs none."""

EXAMPLES = """\
examples:
  %(prog)s 20 20
  %(prog)s 30 10 --measure odds_ratio --plot curves.png
  %(prog)s 20 20 --prior jeffreys 'howard(3)' --within 0.1
  %(prog)s 20 20 --method tail hpd --prior jeffreys --plot maps.png --heatmap"""


class _Rival(NamedTuple):
    method: IntervalMethod
    prior: Any  # None for a classical interval
    prior_label: str | None


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s N1 N2 [options]"
    parser.description, parser.epilog = DESCRIPTION, EXAMPLES
    parser.add_argument("trials", nargs="*", metavar="N1 N2", help="trials in the two groups")
    parser.add_argument(
        "--measure",
        type=lambda text: text.casefold().replace("-", "_"),
        choices=MEASURES,
        default="difference",
        metavar="MEASURE",
        help=f"one of {', '.join(MEASURES)} (default: difference)",
    )
    parser.add_argument(
        "--method",
        action="append",
        help=f"one or more of {', '.join(METHODS)}, as far as they suit the measure "
        f"(default: {' '.join(USUAL_METHODS)})",
    )
    parser.add_argument(
        "--prior",
        action="append",
        help=f"one or more of {prior_spellings.FORMS}; each is for both groups, "
        f"unless a colon joins two, as in uniform:3,7 (default: {' '.join(USUAL_PRIORS)})",
    )
    options.add_level_option(parser)
    parser.add_argument(
        "--over",
        action="append",
        metavar="LAW",
        help=f"average over true proportions from this law: {prior_spellings.BETA_FORMS}; "
        "one for both groups, or one for each (default: uniform)",
    )
    parser.add_argument(
        "--within",
        metavar="D",
        help="keep the average to the band |p1 - p2| < D",
    )
    parser.add_argument(
        "--floor",
        type=options.probability,
        help=f"report the share of coverage below this (default: the level less {FLOOR_GAP})",
    )
    output.add_output_options(parser, plot="coverage against p1")
    picture = parser.add_mutually_exclusive_group()
    picture.add_argument(
        "--p2",
        action="append",
        metavar="P,P,...",
        help=f"the values of p2 in the plot, a panel each (default: {','.join(USUAL_P2)})",
    )
    picture.add_argument(
        "--heatmap", action="store_true", help="plot a map of all p1 and p2 for each method"
    )


def run(arguments: Namespace) -> int:
    n1, n2 = _trials(arguments.trials)
    rivals = _rivals(arguments.method, arguments.prior, MEASURES[arguments.measure])
    averaging = _averaging(arguments)
    p2 = _p2(arguments, len(rivals))
    output.check_output_options(arguments, sources=[])

    # The strictest limit on size applies before any method has started.
    check_size(n1, n2, any(r.prior and is_slow(r.method, pair_prior(r.prior)) for r in rivals))

    coverages = []
    for method, prior, _ in rivals:
        settings = {} if prior is None else {"prior": prior}
        coverages.append(
            bp.coverage(n1, n2, arguments.measure, method.name, level=arguments.level, **settings)
        )
    summaries = [coverage.summary(**averaging) for coverage in coverages]
    shared = {"measure": arguments.measure, "n1": n1, "n2": n2, "level": arguments.level}
    shared |= {**averaging, "over": describe(beta_priors(averaging["over"], 2))}
    columns: dict[str, Any] = {
        "method": [rival.method.name for rival in rivals],
        "prior": [rival.prior_label for rival in rivals],
        **{name: [value] * len(rivals) for name, value in shared.items()},
        **{name: np.array([getattr(row, name) for row in summaries]) for name in RESULTS},
    }

    def figure() -> "Figure":
        if arguments.heatmap:
            return pictures.heat_maps_figure(coverages)
        return pictures.curves_figure(coverages, p2)

    report = output.Report(columns, lambda width: _text(shared, columns, width), figure)
    output.deliver(report, arguments)
    return 0


def _trials(words: Sequence[str]) -> list[int]:
    if len(words) != 2 or any("/" in word for word in words):
        got = " ".join(word.strip() for word in words) or "nothing"
        raise ValueError(f"coverage needs the trials of two groups, such as 20 20, got {got}")
    trials = []
    for name, word in zip(("n1", "n2"), words, strict=True):
        try:
            count = numbers.count(word)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
        valid = 1 <= count <= _checks.MAX_COUNT and count.is_integer()
        _checks.require(valid, name, "be a whole number of trials, at least 1", count)
        trials.append(int(count))
    return trials


def _rivals(
    method_texts: list[str] | None, prior_texts: list[str] | None, measure: Measure
) -> list[_Rival]:
    """Each Bayesian method with each prior, once, in the order given."""
    words = options.words(method_texts or USUAL_METHODS)
    methods = dict.fromkeys(checked_method("--method", word, measure) for word in words)
    if prior_texts and not any(method.takes_prior for method in methods):
        raise ValueError(
            f"--prior needs a Bayesian --method, such as tail: {words[0]} has no prior"
        )
    given = prior_spellings.parse_rival_priors(prior_texts or USUAL_PRIORS)
    labelled = {describe(pair_prior(prior)): prior for prior in given}
    rivals = []
    for method in methods:
        if method.takes_prior:
            rivals += [_Rival(method, prior, label) for label, prior in labelled.items()]
        else:
            rivals.append(_Rival(method, None, None))
    return rivals


def _real(option: str, text: str) -> float:
    try:
        return numbers.real(text)
    except ValueError as error:
        raise ValueError(f"{option} {error}") from None


def _averaging(arguments: Namespace) -> dict[str, Any]:
    """The arguments of ``summary``, checked before the long work begins."""
    laws = prior_spellings.parse_betas(arguments.over or ["uniform"], "--over")
    if isinstance(laws, list) and len(laws) != 2:
        raise ValueError(f"--over must be one law, or one for each group, got {len(laws)}")
    over = beta_priors(laws, 2)
    if not all(law.a and law.b for law in over):
        raise ValueError(f"--over must have shapes above 0, got {describe(over)}")
    within = None if arguments.within is None else _real("--within", arguments.within)
    if within is not None:
        _checks.require(0 < within <= 1, "--within", "be above 0 and at most 1", within)
    usual_floor = max(float(Decimal(repr(arguments.level)) - FLOOR_GAP), arguments.level / 2)
    return {
        "over": over[0] if over[0] == over[1] else over,
        "within": within,
        "floor": arguments.floor or usual_floor,
    }


def _p2(arguments: Namespace, methods: int) -> list[float]:
    if arguments.plot is None and (arguments.p2 or arguments.heatmap):
        raise ValueError(f"{'--p2' if arguments.p2 else '--heatmap'} needs --plot FILE")
    values = [_real("--p2", word) for word in options.words(arguments.p2 or USUAL_P2)]
    for value in values:
        _checks.require(0 <= value <= 1, "--p2", "lie from 0 to 1", value)
    if arguments.plot is not None and not arguments.heatmap:
        pictures.check_curves(methods, values)
    return values


def _text(shared: dict[str, Any], columns: dict[str, Any], width: int) -> Iterator[str]:
    measure, level = shared["measure"].replace("_", " "), digits.percentage(shared["level"])
    design = f"n1 = {shared['n1']}, n2 = {shared['n2']}"
    yield f"Coverage of {level} intervals for the {measure}, {design}"
    band = "" if shared["within"] is None else f", where |p1 - p2| < {shared['within']:g}"
    yield f"Averaged over p1 and p2 from {shared['over']}{band}"
    names = Column("method", columns["method"], flush_left=True)
    table = [
        names,
        Column("prior", [label or "" for label in columns["prior"]], flush_left=True),
        Column("coverage", [f"{value:.4f}" for value in columns["coverage"]]),
        Column("distance", [f"{value:.4f}" for value in columns["distance"]]),
        Column(f"below {shared['floor']}", [f"{value:.3f}" for value in columns["below"]]),
        Column("length", [f"{value:#.3g}".rstrip(".") for value in columns["length"]]),
    ]
    yield from ("", *aligned.grid(table, width, key=names))
