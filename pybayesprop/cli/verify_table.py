"""``pybayesprop verify --table``: check the intervals of a table typed from any paper."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--table", metavar="FILE", help="check a table of printed intervals")
