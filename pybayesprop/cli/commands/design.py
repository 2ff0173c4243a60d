"""``pybayesprop design``: the power, type I error and size of a planned study."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import pybayesprop as bp
from pybayesprop._errors import InputError
from pybayesprop.cli import options, output
from pybayesprop.inference.effect_measures import MEASURES
from pybayesprop.inference.prior_spellings import ONE_GROUP_FORMS, parse_prior
from pybayesprop.tables import aligned, markup, numbers
from pybayesprop.tables.display import Display, Fraction, Probability
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DESCRIPTION = """\
Plan a study of one arm or two that succeeds when P(measure > margin | data)
exceeds a threshold. Given its sizes, this shows the exact power and type I
error. Without sizes, it finds the smallest that reaches --power."""

EXAMPLES = """\
examples:
  %(prog)s 200 100 --p1 0.4,0.5 --p2 0.3 --plot power.png
  %(prog)s --p1 3.15%% --p2 3%% --power 0.8
  %(prog)s 50,100,150 50,100,150 --futility 0.1 --alpha 0.025
  %(prog)s 40 --margin 0.6 --threshold 0.9 --prior 0.6,0.4 --interim 16/23"""

_RULE = ("threshold", "measure", "margin", "direction")
_OPTIONS = (*_RULE, "prior", "futility", "p1", "p2", "power", "ratio", "alpha")
_NAMES = {name: f"--{name}" for name in _OPTIONS} | {
    "n1": "N1",
    "n2": "N2",
    "over1": "--over",
    "over2": "--over",
    **{f"x{arm}": f"the successes of arm {arm} in --interim" for arm in "12"},
    **{f"m{arm}": f"the trials of arm {arm} in --interim" for arm in "12"},
}


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [N1 [N2]] [options]"
    parser.description, parser.epilog = DESCRIPTION, EXAMPLES
    add, level = parser.add_argument, options.probability
    add(
        "sizes",
        nargs="*",
        metavar="N1 [N2]",
        help="the sizes of the treated and the control arm; 50,100,150 is three looks",
    )
    add("--threshold", type=level, default=0.975, help="for success (default: 0.975)")
    add("--measure", default="difference", help=f"{', '.join(MEASURES)} (default: difference)")
    add("--margin", help="default: no effect; with one arm, the reference rate")
    options.add_direction_option(parser, "the side of the margin that is a success")
    add("--prior", action="append", help=f"{ONE_GROUP_FORMS}; one for both arms, or one for each")
    add("--futility", type=level, help="stop at a look where the probability is below this")
    add("--p1", action="append", help="true rates of the treated arm, or of the only one")
    add("--p2", action="append", help="true rates of the control arm")
    add("--power", type=level, help="without sizes: the power to reach (default: 0.8)")
    add("--ratio", help="without sizes: N2 / N1 (default: 1)")
    add(
        "--alpha",
        type=level,
        help="replace the threshold by the lowest that holds the type I error to this, "
        "at each --p2 or else at every control rate",
    )
    show = parser.add_mutually_exclusive_group().add_argument
    show(
        "--interim",
        nargs="+",
        metavar="X/M",
        help="show the chance of success after these counts, one for each arm",
    )
    show("--over", action="append", help="show the power averaged over a prior for each arm")
    show("--boundary", action="store_true", help="show the counts that succeed")
    output.add_output_options(parser, plot="the power curve and the type I error")


def run(arguments: Namespace) -> int:
    output.check_output_options(arguments, [])
    try:
        _deliver(arguments)
    except InputError as error:
        name = _NAMES.get(error.argument, error.argument)
        raise ValueError(f"{name} {error._problem_for_command(_NAMES)}") from None
    return 0


def _deliver(arguments: Namespace) -> None:
    rule: dict[str, Any] = {
        "threshold": arguments.threshold,
        "measure": arguments.measure.casefold().replace("-", "_"),
        "margin": _read("--margin", numbers.share, arguments.margin),
        "direction": arguments.direction,
        "prior": parse_prior(arguments.prior),
    }
    p1, p2 = _rates("--p1", arguments.p1), _rates("--p2", arguments.p2)
    find = _of_given_sizes if arguments.sizes else _of_smallest_size
    study, summary = find(arguments, rule, p1, p2)

    def text(width: int) -> Iterator[str]:
        columns = summary._shown()
        yield from (*summary._heading, "", *aligned.grid(columns, width, columns[0]))

    def markdown() -> Iterator[str]:
        return markup.markdown(summary._heading, summary._shown())

    def figure() -> "Figure":
        from pybayesprop.plotting.design import design_figure

        return design_figure(study._curves(p2))

    output.deliver(output.Report(summary, text, figure, markdown), arguments)


def _of_smallest_size(
    arguments: Namespace, rule: dict[str, Any], p1: list[float] | None, p2: list[float] | None
) -> tuple[bp.Design, Summary]:
    advice = "find them under a --threshold first, then give them with --alpha and check the power"
    _refuse(arguments, ("alpha",), f"needs the sizes: {advice}")
    _refuse(arguments, ("futility", "interim", "over", "boundary"), "needs the sizes")
    if p1 is None or len(p1) > 1 or len(p2 or ()) > 1:
        raise ValueError("give the sizes of the arms; or to find them, one --p1 and one --p2")
    found = bp.sample_size(
        p1[0],
        p2[0] if p2 else None,
        power=arguments.power or 0.8,
        ratio=_read("--ratio", numbers.real, arguments.ratio or "1"),
        **rule,
    )
    return found.design, found.summary()


def _of_given_sizes(
    arguments: Namespace, rule: dict[str, Any], p1: list[float] | None, p2: list[float] | None
) -> tuple[bp.Design, Summary]:
    _refuse(arguments, ("power", "ratio"), "is for finding the sizes, so leave them out")
    if len(arguments.sizes) > 2:
        raise ValueError(
            f"give the sizes of one arm or two, got {len(arguments.sizes)}; "
            "join the looks of an arm with commas, as in 50,100,150"
        )
    sizes = [[_read("a size", numbers.count, n) for n in arm.split(",")] for arm in arguments.sizes]
    study = bp.design(*sizes, futility=arguments.futility, **rule)
    if arguments.alpha is not None:
        study = study.calibrate(arguments.alpha, p2)
    if arguments.interim or arguments.over or arguments.boundary:
        _refuse(arguments, ("p1",), "has no part in --interim, --over or --boundary")
        heading = study._heading(p2)
        if arguments.boundary:
            return study, Summary(study.boundary, heading=heading)
        ask = _interim if arguments.interim else _assurance
        columns, displays = ask(study, arguments, len(sizes))
        return study, Summary(columns, heading=heading, _displays=displays)
    summary = study.summary(p1, p2 and np.reshape(p2, (-1, 1)))
    thresholds = {"threshold": np.full(summary._count, study.threshold)}
    return study, summary._with_columns({**summary, **thresholds})


def _interim(
    study: bp.Design, arguments: Namespace, arms: int
) -> tuple[dict[str, Any], list[Display]]:
    pairs = [text.split("/") for text in arguments.interim]
    if [len(pair) for pair in pairs] != [2] * arms:
        given = " ".join(arguments.interim)
        raise ValueError(f"--interim must be successes/trials for each arm ({arms}), got {given!r}")
    counts = [_read("--interim", numbers.count, text) for pair in pairs for text in pair]
    chance = study.predictive(*counts)
    columns = dict(zip(("x1", "m1", "x2", "m2"), map(int, counts), strict=False))
    displays: list[Display] = [Fraction(f"arm {i}", f"x{i}", f"m{i}") for i in range(1, arms + 1)]
    displays.append(Probability("predictive probability of success", "predictive"))
    return {**columns, "predictive": chance}, displays


def _assurance(
    study: bp.Design, arguments: Namespace, arms: int
) -> tuple[dict[str, Any], list[Display]]:
    over = parse_prior(arguments.over, "--over")
    if len(beliefs := over if isinstance(over, list) else [over]) != arms:
        raise ValueError(f"--over must give a prior for each arm ({arms}), got {len(beliefs)}")
    return {"assurance": study.assurance(*beliefs)}, [Probability("assurance", "assurance")]


def _refuse(arguments: Namespace, names: Sequence[str], reason: str) -> None:
    for name in names:
        if getattr(arguments, name):
            raise ValueError(f"--{name} {reason}")


def _read(name: str, parse: Callable[[str], float], text: str | None) -> Any:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def _rates(name: str, texts: list[str] | None) -> list[float] | None:
    if texts is None:
        return None
    if any(re.fullmatch(r"0,\d+", text.strip()) for text in texts):
        raise ValueError(f"{name} must use a decimal point, got {' '.join(texts)!r}")
    return [_read(name, numbers.share, word) for word in options.words(texts)]
