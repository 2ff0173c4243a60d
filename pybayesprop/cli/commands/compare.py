"""``pybayesprop compare``: two proportions, in one table or in a file of many."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

import pybayesprop as bp
from pybayesprop.cli import classical, inputs, options, output, posterior_report
from pybayesprop.inference.effect_measures import MEASURES, USUAL_MEASURES
from pybayesprop.inference.prior_spellings import parse_prior
from pybayesprop.inference.summaries import COUNTS, checked_measures

DESCRIPTION = """\
Compare two proportions: exact posterior medians and intervals for the
difference, the risk ratio and the odds ratio of group 1 against group 2,
and the probability that p1 > p2."""

EXAMPLES = """\
examples:
  %(prog)s 22/40 15/40
  %(prog)s 22/40 15/40 --prior uniform --level 0.9 --plot posterior.png
  %(prog)s 22/40 15/40 --prior jeffreys 'beta(3,7)'
  %(prog)s 8/2200 162/2210 --measure efficacy --margin 30%% --percent
  %(prog)s subjects.csv --group arm --reference placebo --outcome cured
  %(prog)s trials.csv --plot forest.png
  %(prog)s trials.csv --method score --stratified
  %(prog)s trials.csv --format json"""


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s (X1/N1 X2/N2 | FILE) [options]"
    parser.description, parser.epilog = DESCRIPTION, EXAMPLES
    parser.add_argument(
        "data",
        nargs="*",
        metavar="X1/N1 X2/N2 | FILE",
        help="successes/trials of the two groups, or a CSV or xlsx file (- for standard input) "
        "with the columns x1, n1, x2, n2; its other columns pass through",
    )
    options.add_posterior_options(parser)
    parser.add_argument(
        "--measure",
        action="append",
        help=f"one or more of {', '.join(MEASURES)} (default: the first three)",
    )
    posterior_report.add_options(
        parser, margin="with one --measure, add the probability that it is above M"
    )
    parser.add_argument(
        "--names", type=_names, metavar="NAME1,NAME2", help="what to call the two groups"
    )
    classical.add_method_option(parser, "newcombe, score or fisher")
    parser.add_argument(
        "--stratified",
        action="store_true",
        help="take the rows as strata, and add their pooled Mantel-Haenszel estimate; "
        "with --method score-corrected, that of Miettinen and Nurminen",
    )
    parser.add_argument(
        "--skip-incomplete",
        action="store_true",
        help="with --stratified, leave out the rows that lack a count",
    )
    inputs.add_count_options(parser, groups=2, combines_rows=False)
    output.add_output_options(parser, plot="densities for one table or a forest plot for many")


def _names(text: str) -> tuple[str, str]:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or not all(names):
        raise ArgumentTypeError(f"must be two names with a comma between, got {text.strip()!r}")
    return names[0], names[1]


def run(arguments: Namespace) -> int:
    prior = parse_prior(arguments.prior)
    measures = list(USUAL_MEASURES)
    if arguments.measure:
        words = [word.replace("-", "_") for word in options.words(arguments.measure)]
        measures = checked_measures("--measure", words)
    if arguments.margin is not None and len(measures) > 1:
        raise ValueError("--margin needs one --measure to apply to, such as --measure difference")
    if arguments.skip_incomplete and (arguments.strict or not arguments.stratified):
        raise ValueError("--skip-incomplete needs --stratified, and cannot go with --strict")
    methods = classical.chosen_methods(arguments.method, measures)
    output.check_output_options(arguments, arguments.data)
    table = inputs.read_counts(arguments, groups=2, combines_rows=arguments.stratified)
    pooled = None
    rows, counts = table.complete_counts(*COUNTS)
    with table.locating(rows), posterior_report.naming_margin():
        x1, n1, x2, n2 = counts
        comparison = bp.compare(x1, n1, x2, n2, prior=prior)
        summary = comparison.summary(
            arguments.level,
            arguments.kind,
            measures=[measure.name for measure in measures],
            margin=arguments.margin,
            direction=arguments.direction,
        )
        summary = classical.with_intervals(summary, methods, counts, arguments.level)
        if arguments.stratified:
            pooled = classical.PooledRow.of(counts, measures, methods, arguments.level)
    view = posterior_report.PosteriorReport(
        table,
        posterior_report.with_gaps(summary, rows, len(table)),
        {measure: comparison._law(measure) for measure in measures},
        arguments.percent,
        arguments.names or table.group_names,
        legend=classical.legend(methods, arguments.level),
        pooled=pooled,
    )
    output.deliver(view.report(), arguments)
    return 0
