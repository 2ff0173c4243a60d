"""Printed tables and their rows, typed briefly."""

import numpy as np

from pybayesprop.audit import words
from pybayesprop.audit.claims import Defaults
from pybayesprop.audit.methods import from_limits
from pybayesprop.audit.reading import read
from pybayesprop.audit.rows import Design, Recipe, Row
from pybayesprop.inference.effect_measures import ALL_MEASURES
from pybayesprop.inference.intervals.catalogue import METHODS
from pybayesprop.tables.header import Choices


def columns(text):
    """A dict of columns, from a header and rows with | between their cells. Rows may stop short."""
    header, *lines = (line.strip().split("|") for line in text.strip().splitlines())
    rows = [line + [""] * (len(header) - len(line)) for line in lines]
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def claims(text, **defaults):
    """What each row is taken to say, before anything is recomputed."""
    return read(columns(text), Choices(), Defaults(**defaults)).claims


def recipe(counts, measure, method, prior=None, level=0.95, design=Design.TABLE):
    return Recipe(counts, ALL_MEASURES[measure], METHODS.get(method, method), prior, level, design)


def row(recipe, low, high, draws=None, **fields):
    return Row(recipe, (words.limit(low), words.limit(high)), draws, **fields)


def giving(low, high, name="fixed", measure="difference"):
    """A recipe whose method has these limits, whatever the counts."""
    method = from_limits(name, name, lambda asked: np.outer([low, high], asked.levels**0))
    return recipe((5, 10, 5, 10), measure, method)
