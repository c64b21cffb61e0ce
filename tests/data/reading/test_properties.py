"""What must hold for any text, of any length."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldabcd.data.reading import ReadOptions, grid, read
from ldabcd.data.reading.formats import delimited
from ldabcd.errors import InputError


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_rows_and_line_numbers_survive_batch_boundaries(monkeypatch, quoting):
    monkeypatch.setattr(delimited, "_BLOCK", 1000)
    monkeypatch.setattr(grid, "BATCH_CELLS", 100)
    values = np.random.default_rng(0).normal(size=(900, 3))
    table = pd.DataFrame(values, columns=list("abc")).astype(object)
    table.loc[850, "b"], values[850, 1] = "oops", np.nan
    result = read(table.to_csv(index=False, quoting=quoting).encode())
    np.testing.assert_array_equal(result.table.to_numpy(), values)
    assert "'oops' in row 851 (line 852 of the file)" in result.warnings[0]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.floats(-1e9, 1e9), st.integers(-50, 10**9), st.sampled_from(["a b", "c,d", 'e"f', "g;h"])
        ),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
)
def test_what_pandas_writes_comes_back(rows, separator, decimal):
    table = pd.DataFrame([*rows, (0.5, 1, "z")], columns=["x", "n", "word"])
    text = table.to_csv(index=False, sep=separator, decimal=decimal)
    assert read(io.StringIO(text)).table.to_dict("list") == table.to_dict("list")


PIECES = [
    *'\n\n\n,,;\t "#%.-1207ab{}[]:',
    "NA",
    "\r",
    "é",
    "@data",
    "@attribute a real\n",
    "1,234",
    "\0",
    "c\td\n",
]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from([None, True, False]))
def test_any_text_gives_a_table_or_a_message(pieces, header):
    try:
        table = read("".join(pieces).encode(), options=ReadOptions(header=header)).table
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert len(table) and table.columns.is_unique and all(table.columns)
