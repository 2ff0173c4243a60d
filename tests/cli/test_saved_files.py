"""Every command that reads a file gives the clean file's result, however the file was saved."""

import csv
import io
import sys
from xml.etree import ElementTree

import pytest
from openpyxl import Workbook

from pybayesprop.cli.commands import verify
from pybayesprop.published._trials import read_trials

FOUR = "id,x1,n1,x2,n2 Müller,7,12,3,10 B,1,5,4,5"
COMMANDS = {
    "compare": FOUR,
    "equality": FOUR,
    "contrast": "id,x,n,weight Müller,7,12,0.5 B,4,9,-1.125",
    "adaptive": "id,x,n Müller,7,12 B,4,9",
    "nonresponse": "id,favorable,unfavorable,missing,odds_ratio,precision Müller,7,4,2,0.5,25",
    "verify --table": "id,x,n,method,low,high Müller,7,12,wald,0.30,0.86",
    "verify --trials": FOUR + "".join(f" {i},{i},50,2,9" for i in range(38)),
}


def text(rows, delimiter=",", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **options).writerows(rows)
    return stream.getvalue()


def workbook(rows, as_text=False):
    book = Workbook()
    book.active["A1"] = "Table 1"
    book.active.merge_cells("A1:D2")
    for line, row in enumerate(rows, start=4):
        for index, typed in enumerate(row):
            cell = book.active.cell(line, index + 2, typed)
            if index and typed[-1].isdigit() and line > 4 and not as_text:
                cell.value = float(typed)
                cell.number_format = f"0.{'0' * len(typed.partition('.')[2])}".rstrip(".")
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def with_numbers(rows, change):
    header, *body = rows
    return [header, *([r[0], *(change(c) if c[-1].isdigit() else c for c in r[1:])] for r in body)]


def with_point(cell):
    return cell if "." in cell else f"{cell}.0"


SAVED = {
    "tabs in UTF-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "Windows-1252": lambda rows: text(rows).encode("cp1252"),
    "7.0": lambda rows: text(with_numbers(rows, with_point)),
    "decimal commas": lambda rows: text(
        with_numbers(rows, lambda cell: with_point(cell).replace(".", ",")), ";"
    ),
    "title, padding and gaps": lambda rows: text(
        [["Table 1"], [], ["id", *(f" {n.upper()} " for n in rows[0][1:])], [""] * 3, *rows[1:], []]
    ),
    "xlsx": workbook,
    "xlsx of text": lambda rows: workbook(rows, as_text=True),
}


@pytest.fixture(params=COMMANDS)
def command(request, run, monkeypatch):
    """The rows of a clean file, and a function from a file's content to the command's records."""
    seen = []

    def note_trials(paper, trials, digits):  # the papers' figures take too long to repeat
        seen[:] = read_trials(trials).tolist()
        return []

    def records(data, options="", path="-"):
        data = data if isinstance(data, bytes) else data.encode()
        if path == "-":
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        else:
            with open(path, "wb") as stream:
                stream.write(data)
        outcome = run(f"{request.param} {path} --format json {options}")
        # A printed limit is quoted as it was typed, decimal comma and all.
        found = outcome._replace(out=outcome.out.replace('"0,', '"0.')).rows or list(seen)
        assert found
        return found

    monkeypatch.setattr(verify, "verify", note_trials)
    return [line.split(",") for line in COMMANDS[request.param].split()], records


def test_saved_files_give_the_clean_result(command):
    rows, records = command
    clean = records(text(rows), path="clean.csv")
    for name, save in SAVED.items():
        assert records(save(rows)) == clean, name
    assert records(workbook(rows), "--sheet 1", path="book.xlsx") == clean

    pairs = ",".join(f"{name}=my.{name}" for name in rows[0][1:])
    renamed = [["id", *(f"My.{name}" for name in rows[0][1:])], *rows[1:]]
    assert records(text(renamed), f"--columns {pairs}") == clean

    numbered = [[number or "", *row] for number, row in enumerate(rows)]
    from_r = records(text(numbered, quoting=csv.QUOTE_ALL))
    for found, expected in zip(from_r, clean, strict=True):
        assert found == expected or found == expected | {"row": found["row"]}


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "verify --trials"])
def test_labels_stay_text(run, tmp_path, name):
    label = r"=$\a{$"
    data = COMMANDS[name].replace("Müller", label).split()
    plot = "" if name.startswith("verify") else "--plot a.svg"
    if len(data) == 2:
        data.append(data[1].replace(label, "B"))
    status, out, _ = run(f"{name} in.csv --format csv {plot}", data="\n".join(data))
    assert status == 0
    assert next(csv.DictReader(io.StringIO(out)))["id"] == f"'{label}"
    if plot and name != "contrast":  # whose picture has no labels
        assert label in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_columns_may_swap_share_and_differ_only_in_case(run):
    def counts(line, data):
        return list(run(f"compare in.csv --format json {line}", data=data).rows[0].items())[:-12]

    expected = [("x1", 1), ("n1", 5), ("x2", 2), ("n2", 5)]
    assert counts("--columns x1=x2,x2=x1", "x1,n1,x2,n2\n2,5,1,5") == expected
    assert counts("--columns x1=n,n1=N --columns n2=N", "n,N,x2\n1,5,2") == expected
    assert counts("--columns x1=a,b,n1=c", '"a,b",c,x2,n2\n1,5,2,5') == expected
    displaced = counts("--columns x1=a", "x1,a,n1,x2,n2\n4,1,5,2,5")
    assert displaced == [("input_x1", "4"), *expected]


@pytest.mark.parametrize(
    ("line", "data", "message"),
    [
        ("compare in.csv", "a,n1,x2,n2\n1,2,1,2", "use --columns x1=NAME"),
        ("contrast in.csv", "Title\na;b\n1;2", "line 2 has a, b; for other names, use --columns"),
        ("compare in.csv --columns x1=b", "a,n1,x2,n2\n1,2,1,2", "has no column b"),
        ("compare in.csv --columns x1=a", "a,n1,x2,n2\n3,2,1,2", "(line 2), column a: x1 must"),
        ("contrast in.csv --columns weight=w", "x,n\n1,2", "has no column w"),
        ("compare in.csv --columns x=a", "", "one of x1, n1, x2, n2"),
        ("compare in.csv --columns x1", "", "pairs such as"),
        ("compare in.csv --columns x1=a,X1=b", "", "twice"),
        ("verify --table in.csv --columns x1=a,n=b", "", "not both"),
        ("compare in.csv --sheet 1", "", "is not one"),
        ("compare 1/2 1/2 --sheet 1", "", "none was given"),
        ("verify --columns x1=a", "", "none was given"),
        ("compare 1/2 1/2 -o a.xlsx", "", "writes no workbooks"),
        ("contrast in.csv", "x;n;weight\n1;2;0,5\n1;2;1.200", "weight is ambiguous"),
        ("contrast in.csv", "x;n;weight\n1;2;1\n1;2;1,200", "weight is ambiguous"),
        ("adaptive 1/2 5/4", "", "stage 2: x must"),
    ],
)
def test_refusal_names_the_cause(run, line, data, message):
    assert message in run(line, data=data).refusal


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("a.docx", "use --format markdown"),
        ("a.html", "use --format markdown"),
        ("a.PNG", "use --plot"),
    ],
)
def test_text_under_the_name_of_another_format_comes_with_a_warning(run, tmp_path, name, advice):
    outcome = run(f"compare 1/2 1/2 -o {name}")
    assert (outcome.status, outcome.out) == (0, "")
    assert outcome.err.startswith("pybayesprop: warning: ")
    assert advice in outcome.err
    assert (tmp_path / name).read_text() == run("compare 1/2 1/2").out


@pytest.mark.parametrize(
    ("line", "form"),
    [
        ("compare 1/2 1/3", "markdown"),
        ("contrast 1/2 1/3 --weights 1,-1", "table"),
        ("adaptive 1/2 1/3", "table"),
    ],
)
def test_a_file_named_md_still_states_the_prior_and_the_level(run, tmp_path, line, form):
    assert run(f"{line} --prior uniform --level 0.9 -o a.md") == (0, "", "")
    text = (tmp_path / "a.md").read_text()
    assert "uniform" in text
    assert "90%" in text
    assert text == run(f"{line} --prior uniform --level 0.9 --format {form}").out
