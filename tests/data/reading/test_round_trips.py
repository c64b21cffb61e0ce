"""What the usual writers write, and what ldabcd exports, is read back as it was."""

import csv
import io
from unittest import mock

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ldabcd.data.reading import read
from ldabcd.data.reading.formats import csv_rows
from ldabcd.export.spreadsheets import csv_bytes, excel_bytes
from tests.data.reading.files import cells, written

# The tables are small already, and shrinking one that fails takes minutes.
seeded = settings(max_examples=25, phases=[Phase.generate], derandomize=True, deadline=None)

# Text has a letter, so that it is no number, and no spaces at its ends, which are trimmed.
PIECES = st.lists(st.sampled_from([*'\n\n,,;\t|""  #%+=-1é<&\\', "# ", "\n# ", "_x0041_"]), max_size=5).map(
    "".join
)
WORDS = st.builds(lambda before, after: f"{before}q{after}".strip(), PIECES, PIECES)
FRACTIONS = st.integers(-(10**9), 10**9).map(lambda n: n / 64)
KINDS = {"word": WORDS, "x": FRACTIONS, "n": st.integers(-50, 10**12), "note": WORDS | st.none()}


@st.composite
def tables(draw, kinds=KINDS):
    rows = draw(st.integers(2, 8))
    columns = draw(st.permutations(list(kinds)))
    return {name: draw(st.lists(kinds[name], min_size=rows, max_size=rows)) for name in columns}


def rows_of(table):
    return [list(table), *zip(*table.values(), strict=True)]


@seeded
@given(
    tables(),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.integers(1, 200),
)
def test_csv_writer(table, separator, quoting, block):
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting).writerows(rows_of(table))
    with mock.patch.object(csv_rows, "_BLOCK", block):
        assert cells(read(text)) == table


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
@seeded
@given(tables())
def test_pandas_json(orient, table):
    found = cells(read(pd.DataFrame(table).to_json(orient=orient).encode()))
    assert {name: found[name] for name in table} == table


@seeded
@given(
    tables(
        {
            "word": st.text(max_size=4) | st.none(),
            "x": st.floats(allow_nan=False),
            "n": st.integers(-(2**63), 2**63 - 1),
        }
    )
)
def test_pandas_parquet(table):
    assert cells(read(pd.DataFrame(table).to_parquet())) == table


@seeded
@given(tables())
def test_xlsxwriter(table):
    def fill(book, sheet):
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        for position, row in enumerate(rows_of(table)):
            sheet.write_row(position, 0, row)

    assert cells(read(written(fill))) == table


@pytest.mark.parametrize(
    "export", [csv_bytes, lambda table: excel_bytes({"Rows": table})], ids=["csv", "xlsx"]
)
@seeded
@given(
    tables(
        KINDS
        | {"word": WORDS | WORDS.map("'".__add__), "x": st.floats(allow_nan=False, allow_infinity=False)}
    )
)
def test_exports(export, table):
    assert cells(read(export(pd.DataFrame(table)))) == table
