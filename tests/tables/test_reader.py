"""Files as people save them give the clean file's table, or a message that says where to look."""

import contextlib
import gzip
import warnings

import pytest
from hypothesis import given, strategies as st

from pybayesprop.tables import numbers
from pybayesprop.tables.reader import read_table

COUNTS = ("x1", "n1", "x2", "n2")
CLEAN = "study,x1,n1,x2,n2\nMüller,7,1200,3,10\nB,0,5,5,5\n"
EXPECTED = [[7, 0], [1200, 5], [3, 5], [10, 5]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "in.csv"

    def read(data):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        table = read_table(str(path), COUNTS)
        labels = {name: list(cells) for name, cells in table.labels.items()}
        return labels, [column.tolist() for column in table.counts(*COUNTS)]

    return read


SAME_AS_CLEAN = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "space after comma": CLEAN.replace(",", ", "),
    "excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "header case and padding": CLEAN.replace("x1,n1,x2", " X1 ,N_1,\xa0x2"),
    "title": 'Trials: x1 n1 x2 n2 by study\n"Draft, 2020",,,,\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n  \n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.split()),
    "decimal point": CLEAN.replace(",7,", ",7.0,"),
    "decimal comma": CLEAN.replace(",", ";").replace(";7;", ";7,0;"),
    "exponent": CLEAN.replace("1200", "1.2e+03"),
    "grouped by a space": CLEAN.replace("1200", "1\u202f200"),
    "grouped, with decimals": CLEAN.replace("1200", '"1,200.00"'),
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_variant_reads_as_the_clean_file(read, name):
    assert read(SAME_AS_CLEAN[name]) == ({"study": ["Müller", "B"]}, EXPECTED)


def test_windows_1252_is_read_and_the_guess_is_announced(read):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read(CLEAN.encode("cp1252")) == read(CLEAN)


@pytest.mark.parametrize(("corner", "delimiter"), [('"",', ","), ("", " "), ("", "\t")])
def test_r_row_names_become_a_column(read, corner, delimiter):
    text = corner + '"x1","n1","x2","n2"\n"1",7,1200,3,10\n"2",0,5,5,5\n'
    assert read(text.replace(",", delimiter)) == ({"row": ["1", "2"]}, EXPECTED)


def test_a_total_is_kept_and_pointed_out(read):
    with pytest.warns(UserWarning, match="row 3 .* looks like a total"):
        assert read(CLEAN + "All,7,1205,8,15\n")[1][0] == [7, 0, 7]


def test_labels_are_unchanged(read):
    labels, _ = read('id,x1,n1,x2,n2,note\n007,1,2,1,2," a,""b""\nc "\n1.50,1,2,1,2,NA\n')
    assert labels == {"id": ["007", "1.50"], "note": [' a,"b"\nc ', "NA"]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "is empty"),
        ("x1,n1,x2,n2\n\n", "no rows"),
        ("1,2,1,2\n", "needs a header"),
        ("x1,n1,x2,total\n1,2,1,2\n", "line 1: the header has no column n2"),
        ("x1,n1,x2,n2,X1\n1,2,1,2,1\n", "column x1: .* twice"),
        ("a,x1,n1,x2,n2,a\n1,1,2,1,2,1\n", "column a: .* twice"),
        ("1,2,1,2\nx1,n1,x2,n2\n1,2,1,2\n", "line 1: counts stand above the header"),
        (CLEAN.replace("1200", '"1,200"'), r"row 1 \(line 2\), column n1: .* 1200 or 1.2"),
        (CLEAN.replace("1200", "1.000"), "column n1: .* ambiguous"),
        (CLEAN.replace("1200", "1,200"), "row 1 .* 6 cells"),
        ("x1,n1,x2,n2\n7,1,200,3,10\n", "row 1 .* 5 cells"),
        ("x1,n1,x2,n2,note\n1,1,200,300,400,\n", "row 1 .* 6 cells"),
        ("x1,n1,x2,n2,note\n1,2,1,2,\n1,1,200,300,400,\n", "row 2 .* 6 cells"),
        (CLEAN + "\nC,1,2,,4\n", r"row 3 \(line 5\), column x2: x2 is empty"),
        (CLEAN + "C,1,2,NA,4\n", "column x2: x2 is missing"),
        (CLEAN + "C,1,2,3\n", "row 3 .*column n2: the row ends"),
        (CLEAN + "Source: a paper\n", "row 3 .*column x1"),
        (CLEAN + '"C,1,2,1,2\n"D,1,2,1,2\n', "row 3 .*quotation mark"),
        (b"PK\x03\x04", "not a readable xlsx workbook"),
        (gzip.compress(b"x1", mtime=0), "compressed"),
        (CLEAN.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_refusal_names_the_cause(read, data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


@pytest.mark.parametrize("text", ["1_0", "10²", "0x10", "inf", "50%", "1,20,0", "1 2", "3/4"])
def test_what_only_resembles_a_count_is_refused(text):
    with pytest.raises(ValueError, match="must be a number"):
        numbers.count(text)


@pytest.mark.parametrize(
    ("text", "value"), [("-1/4", -0.25), ("\u22120,5", -0.5), ("1.000", 1), ("0,125", 0.125)]
)
def test_weights(text, value):
    assert numbers.real(text) == value


@given(st.integers(0, len(CLEAN)), st.binary(max_size=4) | st.text('",;\n\r 1.').map(str.encode))
def test_a_damaged_file_is_refused_or_keeps_its_rows(read, position, damage):
    clean = CLEAN.encode()
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ValueError):
        _, counts = read(clean[:position] + damage + clean[position:])
        assert len(counts[0]) >= 2


def test_a_missing_header_raises_no_error_with_an_internal_name(read):
    with pytest.raises(ValueError, match="needs a header") as caught:
        read("a,b\n1,2\n")
    assert caught.type is ValueError
