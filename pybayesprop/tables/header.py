"""Which line is the header, and which of its columns a command wants."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pybayesprop.tables import advice, fractions, numbers

SEARCH_LINES = 100


NoHeaderError = ValueError  # the name under which stored errors look for it


@dataclass(frozen=True)
class Choices:
    """What the user says of a file. ``columns`` maps our names to those in its header."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    group: str | None = None  # the column that names the arm, where a row is an arm or a subject
    reference: str | None = None  # the arm that is group 2
    by: Sequence[str] = ()  # the columns that tell trials or strata apart
    outcome: str | None = None  # the column of results, where a row is a subject
    success: str | None = None
    strict: bool = False  # refuse a row that lacks a count, where it would be kept
    skip_incomplete: bool = False  # leave it out, where it would be refused

    def labels(self) -> list[str]:
        """The columns that are named, but hold no counts."""
        return [*self.by, *([] if self.group is None else [self.group])]


@dataclass(frozen=True)
class Header:
    index: int  # among the lines of the file
    names: list[str]
    delimiter: str = ""
    padded: bool = False  # a space follows each delimiter, and is no part of the cell
    is_markdown: bool = False


@dataclass(frozen=True)
class Request:
    """The columns that a command reads: the first of ``layouts`` that fits, and ``optional``."""

    layouts: Sequence[Sequence[str]]
    optional: Sequence[str]
    printed: Sequence[str]  # the columns in which 1.10 says more than 1.1
    renamed: Mapping[str, str]
    labels: Sequence[str] = ()  # other columns that must be there
    fallbacks: Sequence[
        Sequence[str]
    ] = ()  # layouts that count only if all their columns are there
    fractions: Sequence[Sequence[str]] = ()  # of those, the ones whose names may also head labels
    groups: int | None = None  # in a row, if the columns are successes and trials

    @property
    def stated_totals(self) -> dict[str, str]:
        """The trials given as a number, as in n1=240. A column with that name goes first."""
        return {
            name: title
            for name, title in self.renamed.items()
            if name in ("n", "n1", "n2") and title.isdecimal()
        }

    def places(self, names: Sequence[str], layout: Sequence[str]) -> dict[str, list[int]]:
        """For each wanted column, where it stands among ``names``: once, if all is well."""
        keys: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            keys.setdefault(key(name), []).append(index)
        chosen = {}
        for name, title in self.renamed.items():
            alike = keys.get(key(title), [])
            chosen[name] = [index for index in alike if names[index] == title] or alike
        taken = {index for indices in chosen.values() for index in indices}
        return {
            name: chosen.get(name, [i for i in keys.get(key(name), []) if i not in taken])
            for name in (*layout, *self.optional)
        }

    def missing(self, names: Sequence[str], layout: Sequence[str]) -> list[str]:
        places = self.places(names, layout)
        needed = dict.fromkeys([*layout, *self.renamed])
        absent = [name for name in needed if not places[name] and name not in self.stated_totals]
        if self.labels:
            present = set(map(key, names))
            absent += [label for label in self.labels if key(label) not in present]
        return absent


def make_request(
    layouts: Sequence[Sequence[str]],
    optional: Sequence[str],
    printed: Sequence[str],
    choices: Choices,
    others: Sequence[Sequence[str]] = (),
    well_known: Sequence[Sequence[str]] = (),
) -> Request:
    """A request for the layouts that suit --columns, which may use the names of ``others`` too."""
    known = {key(name): name for names in (*layouts, *others, optional) for name in names}
    for name in choices.columns:
        if key(name) not in known:
            raise ValueError(
                f"--columns must have one of {', '.join(known.values())} before =, got {name!r}"
            )
    renamed = {known[key(name)]: title for name, title in choices.columns.items()}
    usual, rest, familiar = (
        [layout for layout in kind if set(renamed) <= {*layout, *optional}]
        for kind in (layouts, others, well_known)
    )
    if not (usual or rest):
        fitting = [layout for layout in (*layouts, *others) if renamed.keys() & layout]
        either = " or ".join(", ".join(layout) for layout in fitting)
        raise ValueError(f"--columns must name either {either}, not both")
    fallbacks = [*rest, *familiar] if usual else []
    return Request(usual or rest, optional, printed, renamed, fallbacks=fallbacks)


def place_of(title: str, names: Sequence[str], source: str) -> int:
    """Where the column stands that an option names. Case decides only between two."""
    alike = [index for index, name in enumerate(names) if key(name) == key(title)]
    alike = [index for index in alike if names[index] == title] or alike
    if len(alike) > 1:
        raise ValueError(f"{source}, column {title}: the header has this name twice")
    if not alike:
        present = ", ".join(filter(None, names)) or "there is none"
        raise ValueError(
            f"--group and --by must name a column of labels ({present}), got {title!r}"
        )
    return alike[0]


def key(name: str) -> str:
    """A column's name without regard to case, padding, or a separator as in "X_1"."""
    return re.sub(r"[\s_\u200b\ufeff]", "", name).casefold()


def _likeliest(filled: list[Header], request: Request) -> tuple[Header, Sequence[str]]:
    """The line and the layout that lack the smallest share of their columns."""

    def rank(pair: tuple[Header, Sequence[str]]) -> tuple[float, bool]:
        header, layout = pair
        # A title may mention the columns, so words apart count as a header only as a last resort.
        return len(request.missing(header.names, layout)) / len(layout), header.delimiter == " "

    best = min(((h, layout) for layout in request.layouts for h in filled), key=rank)
    if rank(best) != (0, False):
        best = min([best, *_fallbacks(filled, request)], key=rank)
    return best


def has_header(candidates: Sequence[Header], request: Request) -> bool:
    """Whether a line has all the columns that are needed, whatever else is wrong."""
    if not (filled := [header for header in candidates if any(header.names)]):
        return False
    header, layout = _likeliest(filled, request)
    return not request.missing(header.names, layout)


def find_header(
    candidates: Sequence[Header], request: Request, source: str
) -> tuple[Header, Sequence[str]]:
    """The header among the readings of the first lines, and the layout that it has."""
    if not (filled := [header for header in candidates if any(header.names)]):
        raise ValueError(f"{source} has no header in its first {SEARCH_LINES} lines")
    header, layout = _likeliest(filled, request)
    if request.missing(header.names, layout):
        raise ValueError(_complaint(header, layout, filled, request, source))
    places = request.places(header.names, layout)
    for above in filled:
        if above.index < header.index and above.delimiter == header.delimiter:
            cells = (above.names[places[name][0] :][:1] for name in layout if places[name])
            if all(cell and numbers.is_plain(cell[0]) for cell in cells):
                raise ValueError(
                    f"{source}, line {above.index + 1}: counts stand above the header, "
                    f"which is on line {header.index + 1}"
                )
    return header, layout


def _fallbacks(filled: Sequence[Header], request: Request) -> list[tuple[Header, Sequence[str]]]:
    keys = [set(map(key, header.names)) for header in filled]
    found = []
    for layout in request.fallbacks:
        needed = [name for name in layout if name not in request.stated_totals]
        wanted = {key(request.renamed.get(name, name)) for name in needed}
        for header, present in zip(filled, keys, strict=True):
            if not wanted <= present or request.missing(header.names, layout):
                continue
            places = request.places(header.names, layout)
            columns = [places[name][0] for name in needed]
            cells = [row[i] for row in _below(header, filled) for i in columns if i < len(row)]
            are_labels = cells and not any(map(fractions.may_be_one, cells))
            if not (layout in request.fractions and are_labels):
                found.append((header, layout))
    return found


def _below(header: Header, filled: Sequence[Header]) -> list[list[str]]:
    return [h.names for h in filled if h.delimiter == header.delimiter and h.index > header.index]


def _complaint(
    header: Header, layout: Sequence[str], filled: Sequence[Header], request: Request, source: str
) -> str:
    """What the nearest header lacks, and the options that may help."""
    absent = request.missing(header.names, layout)
    sought = [name for name in layout if name not in request.stated_totals]
    if set(sought) <= set(absent):
        header = max(filled, key=_likeness_to_header)
        needed = ", ".join([*(request.renamed.get(name, name) for name in sought), *request.labels])
        problem = (
            f"{source} needs a header with the columns {needed}, "
            f"but line {header.index + 1} has {_listed(header)}"
        )
    else:
        titles = " or ".join(request.renamed.get(name, name) for name in absent)
        problem = (
            f"{source}, line {header.index + 1}: the header has no column {titles}; "
            f"it has {_listed(header)}"
        )
    # A name that starts with a dash is an option's, and --columns cannot change it.
    ours = [name for name in absent if name not in request.labels and not name.startswith("-")]
    if ours:
        problem += f"; for other names, use --columns {','.join(f'{name}=NAME' for name in ours)}"
    if ours and request.groups and not request.renamed:
        options = advice.suggest(header.names, _below(header, filled), request.groups)
        problem += f". Going by its columns, try: {options}" if options else ""
    return problem


def _likeness_to_header(header: Header) -> tuple[bool, bool, int]:
    names = list(filter(None, header.names))
    is_words = len(names) > 1 and not any(map(numbers.is_plain, names))
    return is_words, header.delimiter != " ", len(header.names) if is_words else len(names)


def _listed(header: Header) -> str:
    return ", ".join(filter(None, header.names))[:200]
