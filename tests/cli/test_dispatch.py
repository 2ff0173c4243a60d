"""What all commands share: usage, failure, warnings, and the files that they write."""

import csv
import io
import os
import subprocess
import sys
import warnings
from argparse import Namespace

import numpy as np
import pytest

import pybayesprop as bp
from pybayesprop.cli import files, output

TWO_ROWS = "id,x1,n1,x2,n2\n$\\a$,1,2,0,2\nb,3,4,4,4\n"


def test_version(run):
    assert run("--version") == (0, f"pybayesprop {bp.__version__}\n", "")


@pytest.mark.parametrize("command", ["", "compare", "contrast", "coverage"])
def test_help_has_examples(run, command):
    status, out, _ = run(f"{command} --help")
    assert status == 0
    assert f"examples:\n  pybayesprop {command}" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("compere", "invalid choice"),
        ("compare", "two groups"),
        ("compare 1/2", "two groups"),
        ("compare 1/2 1/2 1/2", "pybayesprop contrast"),
        ("compare 1 2 1 2", "successes/trials"),
        ("compare 1/2 -1/2", "x2 must be a whole number"),
        ("compare 1/2 1/1,200", "n2 is ambiguous"),
        ("compare data/absent.csv", "cannot read data/absent.csv"),
        ("compare .", "cannot read"),
        ("compare in.csv --colour", "unrecognized"),
        ("compare in.csv --level 95", "--level: must lie strictly between 0 and 1"),
        ("compare in.csv --kind wide", "--kind"),
        ("compare in.csv --prior", "--prior"),
        ("compare in.csv --prior flat", "--prior must be jeffreys, uniform"),
        ("compare in.csv --prior beta(1)", "--prior must be"),
        ("compare in.csv --prior -1,2", "a must be a prior shape"),
        ("compare in.csv --prior 1,1 1,1 1,1", "one entry a group"),
        ("compare in.csv --plot a.doc", "--plot must end in"),
        ("compare in.csv --plot absent/a.png", "folder does not exist"),
        ("compare in.csv --output ./in.csv", "would overwrite the input"),
        ("compare in.csv --output a.png --plot a.png", "would overwrite"),
    ],
)
def test_bad_usage_gets_one_line(run, line, message):
    assert message in run(line, data=TWO_ROWS).refusal


def test_a_missing_matplotlib_is_explained(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in run("compare 1/2 1/2 --plot a.png").refusal


def test_a_warning_is_one_plain_line(run, monkeypatch):
    def compare(*counts, prior, original=bp.compare):
        for _ in range(2):
            warnings.warn("few\ndigits", bp.AccuracyWarning, stacklevel=1)
        return original(*counts, prior=prior)

    monkeypatch.setattr(bp, "compare", compare)
    status, _, err = run("compare 1/2 1/2")
    assert (status, err) == (0, "pybayesprop: warning: few digits\n")


def test_ctrl_c_is_quiet(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(bp, "compare", interrupt)
    assert run("compare 1/2 1/2") == (130, "", "")


@pytest.mark.skipif(os.name != "posix", reason="other systems report a closed pipe differently")
def test_a_closed_pipe_is_quiet_and_start_up_is_light():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-X", "importtime", "-m", "pybayesprop", "compare", "1/2", "1/2"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True, timeout=60)
    os.close(writing)
    assert done.returncode == 141
    assert all(line.startswith("import time:") for line in done.stderr.splitlines())
    assert "matplotlib" not in done.stderr


def deliver(columns, form, capsys):
    output.deliver(
        output.Report(columns, text=None), Namespace(plot=None, output=None, format=form)
    )
    return capsys.readouterr().out


def test_infinity_has_a_spelling(capsys):
    columns = {"v": np.array([np.inf, -np.inf])}
    assert deliver(columns, "csv", capsys) == "v\nInf\n-Inf\n"
    assert deliver(columns, "json", capsys) == '[\n  {"v": "Infinity"},\n  {"v": "-Infinity"}\n]\n'


def test_no_label_is_a_formula_in_csv(capsys):
    out = deliver({"=h": ["=1+1", " @a", "-a", "-1.5", "-", "a\r=b"]}, "csv", capsys)
    cells = [cell for (cell,) in csv.reader(io.StringIO(out, newline=""))]
    assert cells == ["'=h", "'=1+1", "' @a", "'-a", "-1.5", "-", "a\r=b"]


def test_the_name_of_the_output_sets_its_format(run, tmp_path):
    assert run("compare in.csv -o out.json", data=TWO_ROWS) == (0, "", "")
    assert (tmp_path / "out.json").read_text() == run("compare in.csv --format json").out


def test_an_interrupted_write_leaves_the_old_file_alone(tmp_path):
    def write_half():
        with files.replacing(str(path)) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("compare in.csv", "a.png", b"\x89PNG"),
        ("compare 1/2 0/2", "a.svg", b"<?xml"),
        ("contrast 4/9 3/9 --weights 1,-1", "a.PDF", b"%PDF"),
    ],
)
def test_plots_are_written(run, tmp_path, line, name, start):
    status, _, err = run(f"{line} --plot {name}", data=TWO_ROWS)
    assert (status, err) == (0, "")
    assert (tmp_path / name).read_bytes().startswith(start)
