"""What must hold for any text, of any length."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldabcd.data import limits
from ldabcd.data.reading import ReadOptions, grid, json_size, read
from ldabcd.data.reading.formats import csv_rows
from ldabcd.errors import InputError


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_rows_and_line_numbers_survive_batch_boundaries(monkeypatch, quoting):
    monkeypatch.setattr(csv_rows, "_BLOCK", 1000)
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


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.recursive(
        st.integers(0, 9) | st.text('"\\[{,a', max_size=4),
        lambda inner: (
            st.lists(inner, max_size=4) | st.dictionaries(st.text('"\\,', max_size=2), inner, max_size=3)
        ),
    ),
    st.integers(1, 9),
)
def test_json_is_measured_alike_wherever_its_blocks_end(document, step):
    def containers(value):
        if isinstance(value, list | dict):
            yield value
            for inner in value.values() if isinstance(value, dict) else value:
                yield from containers(inner)

    text, found = json.dumps(document).encode(), list(containers(document))
    *_, size = json_size.sizes(text[start : start + step] for start in range(0, len(text), step))
    assert size[:2] == (len(found), sum(max(0, len(container) - 1) for container in found))
    assert size == next(json_size.sizes([text]))


@pytest.mark.parametrize(
    "start", [b"[" + b'{"a":1},' * 101, b'{"a":[' + b"1," * 101], ids=["records", "column"]
)
def test_json_is_refused_before_it_is_parsed(monkeypatch, start):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    monkeypatch.setattr(limits, "MAX_JSON_CONTAINERS", 100)
    with pytest.raises(InputError, match="limit of 100 rows"):
        read(start + b"broken")
