"""``pybayesprop verify``: recompute printed figures, the source papers' or the user's own."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from pybayesprop.cli import output, verify_table

MOST_DIGITS = 100


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [PAPER | --table FILE] [options]"
    add = parser.add_argument
    add("paper", nargs="?", metavar="PAPER", help="one of the source papers (default: all)")
    add("--trials", metavar="FILE", help="the ulcer trials of Consonni et al.")
    add("--digits", type=_digits, metavar="N", help="recompute with the oracle, to N digits")
    verify_table.add_arguments(parser)
    output.add_output_options(parser)


def _digits(text: str) -> int:
    if not (text.strip().isdecimal() and 1 <= int(text) <= MOST_DIGITS):
        raise ArgumentTypeError(f"must be a whole number from 1 to {MOST_DIGITS}, got {text!r}")
    return int(text)


def run(arguments: Namespace) -> int:
    if arguments.table is not None:
        if arguments.paper is not None or arguments.trials is not None:
            raise ValueError("--table checks a table of your own, so takes no PAPER or --trials")
        return verify_table.run(arguments)
    raise ValueError("give --table FILE")
