"""The one reader of tables."""

import math
from collections.abc import Sequence

from pybayesprop.tables import sources
from pybayesprop.tables.delimited import read_delimited
from pybayesprop.tables.grid import Grid, has_text
from pybayesprop.tables.header import Choices, Request, key
from pybayesprop.tables.table import Table, row_name
from pybayesprop.tables.workbook import read_workbook


def read_table(
    path: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    choices: Choices | None = None,
    *,
    alternative: Sequence[str] = (),
    printed: Sequence[str] = (),
) -> Table:
    """Read a file, or standard input for "-". Columns that were not asked for become labels.

    ``alternative`` may take the place of ``required``. In the columns ``printed`` the number of
    digits matters, so a workbook must state it.
    """
    choices = choices or Choices()
    layouts = [required, alternative] if alternative else [required]
    request = _request(layouts, optional, printed, choices)
    source, data = sources.source_name(path), sources.read_bytes(path)
    if data.startswith(sources.ZIP_SIGNATURE):
        return _table(read_workbook(data, request, source, choices.sheet), request)
    if choices.sheet is not None:
        raise ValueError(f"--sheet is for xlsx workbooks, and {source} is not one")
    return _table(read_delimited(sources.decode(data, source), request, source), request)


def _request(
    layouts: list[Sequence[str]], optional: Sequence[str], printed: Sequence[str], choices: Choices
) -> Request:
    known = {key(name): name for names in (*layouts, optional) for name in names}
    for name in choices.columns:
        if key(name) not in known:
            raise ValueError(
                f"--columns must have one of {', '.join(known.values())} before =, got {name!r}"
            )
    renamed = {known[key(name)]: title for name, title in choices.columns.items()}
    fitting = [layout for layout in layouts if set(renamed) <= {*layout, *optional}]
    if not fitting:
        either = " or ".join(", ".join(layout) for layout in layouts)
        raise ValueError(f"--columns must name either {either}, not both")
    return Request(fitting, optional, printed, renamed)


def _table(grid: Grid, request: Request) -> Table:
    names = list(grid.names)
    while not (names[-1] or has_text(grid.columns[len(names) - 1])):
        names.pop()
    places = request.places(names, grid.layout)
    used = {index for indices in places.values() for index in indices}
    # Empty cells past the header are harmless, unless one may be a last label pushed along.
    _check_widths(grid, names, longest=math.inf if len(names) - 1 in used else len(grid.names))

    titles = {name: request.renamed.get(name, name) for name in places if places[name]}
    for name, title in titles.items():
        if len(places[name]) > 1:
            raise ValueError(f"{grid.source}, column {title}: the header has this name twice")
    labels: dict[str, Sequence[str]] = {}
    for index, name in enumerate(names):
        if index in used or not (name or has_text(grid.columns[index])):
            continue
        name = name or ("row" if index == 0 and "row" not in names else f"column_{index + 1}")
        if name in titles:  # --columns gave its name to another
            name = f"input_{name}"
        if name in labels:
            raise ValueError(f"{grid.source}, column {name}: the header has this name twice")
        labels[name] = grid.columns[index]
    cells = {name: grid.columns[places[name][0]] for name in titles}
    return Table(grid.source, cells, labels, grid.lines, titles)


def _check_widths(grid: Grid, names: list[str], longest: float) -> None:
    """Refuse a row whose cells may have slid into the wrong columns."""
    width = len(names)
    for index, length in enumerate(grid.widths):
        if length == width:
            continue
        place = row_name(grid.source, index, grid.lines[index])
        if length < width:
            raise ValueError(
                f"{place}, column {names[length] or length + 1}: the row ends before it, "
                f"after {length} of {width} cells"
            )
        if length > longest or has_text(cells[index] for cells in grid.columns[len(grid.names) :]):
            raise ValueError(
                f"{place}: the row has {length} cells and the header {width}; "
                "look for a separator inside a label or a number, or a column without a name"
            )
