"""What a file declares of a column is kept, and not guessed again."""

import datetime as dt
import decimal
import json

import pandas as pd
import pyarrow as pa
import pytest

from ldabcd.data.reading import ReadOptions, read
from ldabcd.errors import InputError
from tests.data.reading.files import cells, parquet, saved, spss, stata, workbook

TEXTS = ["1.10", "1.1", "NA", "007", "male", "MALE", "male", "male"]
TEXT = pd.DataFrame({"t": TEXTS})
DECLARED_TEXT = {
    "parquet": parquet(pa.table({"t": TEXTS})),
    "arff": ("@attribute t string\n@data\n" + "\n".join(TEXTS)).encode(),
    "orange": ("t,x\nstring,c\nmeta,\n" + "".join(f"{text},1\n" for text in TEXTS)).encode(),
    "json table": TEXT.to_json(orient="table").encode(),
    "spss": spss(TEXT),
    "stata": stata(TEXT),
}


@pytest.mark.parametrize("data", DECLARED_TEXT.values(), ids=DECLARED_TEXT)
def test_text_stays_as_written_unless_the_user_says_otherwise(data):
    result = read(data)
    assert (cells(result)["t"], result.warnings) == (TEXTS, ())
    assert not isinstance(result.table["t"].dtype, pd.CategoricalDtype)
    assert cells(read(data, options=ReadOptions(missing=["NA"])))["t"][:3] == ["1.10", "1.1", None]
    assert cells(read(data, options=ReadOptions(number_columns=["t"])))["t"][:5] == [1.1, 1.1, None, 7, None]


def test_text_cells_that_differ_never_become_one_number():
    versions = ["1.10", "1.1", "2.0"]
    for data in (json.dumps({"v": versions}).encode(), saved(workbook(Data=[["v"], *zip(versions)]))):
        assert cells(read(data)) == {"v": versions}
    ids = ["1", "2", "3", "1234567890123456789", "1234567890123456790"]
    assert cells(read("\n".join(["id", *ids]).encode())) == {"id": ids}


def test_long_whole_numbers_keep_every_digit():
    ids = [2**62 + 1, 2**62 + 2, None]
    huge = [2**64 - 1, 1, None]
    decimals = pa.array([decimal.Decimal(10**20 + 1), decimal.Decimal(10**20), None], pa.decimal128(38, 0))
    data = parquet(
        pa.table({"id": ids, "huge": pa.array(huge, pa.uint64()), "key": decimals, "n": [1, 2, None]})
    )
    keys = [str(10**20 + 1), str(10**20), None]
    assert cells(read(data)) == {"id": ids, "huge": huge, "key": keys, "n": [1, 2, None]}
    assert cells(read(parquet(pa.table({"id": [*ids[:2], -1]})), options=ReadOptions(missing=[-1]))) == {
        "id": ids
    }
    assert cells(read(b"@attribute id integer\n@data\n%d\n%d\n?" % (*ids[:2],))) == {"id": ids}


TYPED = pd.DataFrame(
    {
        "size": pd.Categorical(["small", "large", None, "small"], ["small", "large"], ordered=True),
        "code": pd.Categorical([3, 1, 1, 2]),
        "day": pd.to_datetime(["2020-01-02", None, "2021-03-04", "2021-03-05"]),
        "span": pd.to_timedelta([90, 1, None, 100_000], unit="s"),
    }
)


@pytest.mark.parametrize(
    "data",
    [TYPED.to_parquet(row_group_size=2), TYPED.to_json(orient="table", index=False).encode()],
    ids=["parquet", "json table"],
)
def test_categories_dates_and_durations_keep_their_types(data):
    result = read(data)
    assert cells(result) == {name: [None if pd.isna(v) else v for v in c] for name, c in TYPED.items()}
    assert result.table["size"].dtype == TYPED["size"].dtype
    assert result.table["code"].dtype == TYPED["code"].dtype


def test_arff_by_its_specification():
    result = read(
        rb"""@relation r
        @attribute 'it\'s' string % a remark
        @attribute k {3, 1, 2} % {4}
        @attribute w {'a}', '?', NA, None}
        @attribute when date "dd/MM/yyyy 'at' HH:mm"
        @attribute x numeric
        @data
        'one\ntwo\t\\ 5\%',1,'?','02/01/2020 at 10:30',007
        ?,?,?,?,?
        {0 'a } % b', 2 NA, 4 1.234} % {4 77}
        {2 None}, {5}
        """
    )
    assert cells(result) == {
        "it's": ["one\ntwo\t\\ 5%", None, "a } % b", None],
        "k": [1, None, 3, 3],
        "w": ["?", None, "NA", "None"],
        "when": [pd.Timestamp("2020-01-02 10:30"), None, None, None],
        "x": [7, None, 1.234, 0],
    }
    assert (list(result.table["k"].cat.categories), result.table["k"].cat.ordered) == ([3, 1, 2], False)
    assert result.warnings == ()


def test_arff_that_breaks_its_declarations_never_passes_in_silence():
    head = b"@attribute k {a, b}\n@attribute x real\n@data\n"
    result = read(head + b"a,1\nc,2\nb,oops\n")
    assert cells(result) == {"k": ["a", "c", "b"], "x": [1, 2, None]}
    assert "'c'" in result.warnings[0] and "'oops'" in result.warnings[1]
    for row in (b"{0 a, 1 2", b"{0 a, x 2}", b"{2 1}"):
        with pytest.raises(InputError, match="Line 4"):
            read(head + row)


def test_a_sparse_arff_is_refused_by_its_count_of_rows():
    head = b"".join(b"@attribute a%d real\n" % n for n in range(10_000))
    with pytest.raises(InputError, match="limit of 100,000,000 cells"):
        read(head + b"@data\n" + b"{not parsed}\n" * 20_000)


def test_orange_discrete_columns_are_categories():
    table = read(b"k\tx\nd\tc\nclass\t\n2\t1.5\n1\t2\n?\t3\n").table
    assert list(table["k"].cat.categories) == [1, 2] and table["k"].isna().tolist() == [False, False, True]


SURVEY = pd.DataFrame({"sex": [2, 1, 1, 9], "agree": [1, 3, 5, 3], "age": [20, 99, 35, 41]})
LABELS = {
    "sex": {1: "male", 2: "female", 9: "no answer"},
    "agree": {1: "no", 5: "yes"},
    "age": {99: "refused"},
}


def test_spss_labels_orders_and_missing_values():
    data = spss(
        SURVEY.assign(day=dt.date(2020, 1, 2), span=36 * 3600.0),
        variable_format={"span": "TIME8"},
        variable_value_labels=LABELS,
        variable_measure={"sex": "nominal", "agree": "ordinal", "age": "scale"},
        missing_ranges={"sex": [9]},
    )
    result = read(data)
    assert cells(result) == {
        "sex": ["female", "male", "male", None],
        "agree": ["no", "3", "yes", "3"],
        "age": [20, 99, 35, 41],
        "day": 4 * [pd.Timestamp("2020-01-02")],
        "span": 4 * [pd.Timedelta(hours=36)],
    }
    assert not result.table["sex"].cat.ordered
    assert result.table["agree"].dtype == pd.CategoricalDtype(["no", "3", "yes"], ordered=True)
    assert "99 = refused" in result.warnings[0]
    assert cells(read(data, options=ReadOptions(number_columns=["agree"])))["agree"] == [1, 3, 5, 3]


def test_stata_labels():
    labels = {"sex": {1: "other", 2: "female", 9: "other"}, "income": {99: "refused"}}
    table = read(
        stata(pd.DataFrame({"sex": [1, 2, 9] * 4, "income": range(88, 100)}), value_labels=labels)
    ).table
    assert table["sex"].dtype == pd.CategoricalDtype(["other (1)", "female", "other (9)"])
    assert table["income"].tolist() == list(range(88, 100))


PLACES = [{"city": "A"}, None, {"city": "C"}]
JSON_SHAPES = {
    "objects": ({"x": [1, 2, 4], "at": PLACES}, {"x": [1, 2, 4], "at.city": ["A", None, "C"]}),
    "lists": ({"x": [1, 2], "tags": [["a"], []]}, {"x": [1, 2], "tags": ['["a"]', "[]"]}),
    "only objects": ({"p": [{"x": 1}, {"x": 2}], "q": [{"y": 3}, {"y": 5}]}, {"p.x": [1, 2], "q.y": [3, 5]}),
    "wrapped": ({"data": {"x": [1, 2, 4], "at": PLACES}}, {"x": [1, 2, 4], "at.city": ["A", None, "C"]}),
    "a matrix": (
        {"data": [[1, 2], [4, 3]], "k": ["a", "b"]},
        {"data.1": [1, 4], "data.2": [2, 3], "k": ["a", "b"]},
    ),
    "by row labels": (
        {"x": {"0": 1, "1": 2}, "at": {"0": [{"a": 1}], "1": []}},
        {"x": [1, 2], "at": ['[{"a": 1}]', "[]"]},
    ),
    "an index": (
        {"columns": ["x"], "index": ["p", "q"], "data": [[1], [2]]},
        {"unnamed 1": ["p", "q"], "x": [1, 2]},
    ),
    "one name twice": ([{"a.b": 1, "a": {"b": 2}}], {"a.b": [1], "a.b (2)": [2]}),
}


@pytest.mark.parametrize(("document", "expected"), JSON_SHAPES.values(), ids=JSON_SHAPES)
def test_json_loses_no_column(document, expected):
    result = read(json.dumps(document).encode())
    assert (cells(result), result.warnings) == (expected, ())


def test_a_second_table_in_json_is_pointed_out():
    result = read(json.dumps({"train": [{"x": 1}, {"x": 2}], "test": [{"x": 3}, {"x": 4}]}).encode())
    assert cells(result) == {"x": [1, 2]}
    assert "'test'" in result.warnings[0]


def test_stata_and_spss_periods_are_dates():
    days = pd.to_datetime(["2020-01-01", "1959-01-01", None])
    units = ["tc", "td", "tw", "tm", "tq", "th"]
    data = stata(pd.DataFrame(dict.fromkeys(units, days)), convert_dates={unit: unit for unit in units})
    assert cells(read(data)) == {unit: [*days[:2], None] for unit in units}
    late = pd.DataFrame(dict.fromkeys(units[2:], pd.to_datetime(["2021-12-30"])))
    table = read(stata(late, convert_dates={unit: unit for unit in late})).table
    assert table.iloc[0].tolist() == list(
        pd.to_datetime(["2021-12-24", "2021-12-01", "2021-10-01", "2021-07-01"])
    )
    formats = {name: f"{name}10" for name in ("MOYR", "QYR", "WKYR", "ADATE")}
    data = spss(pd.DataFrame(dict.fromkeys(formats, (13_805_078_400.0,))), variable_format=formats)
    assert cells(read(data)) == {name: [pd.Timestamp("2020-04-01")] for name in formats}


@pytest.mark.parametrize("markers", [[9, 99], ["no answer", "refused"]])
def test_missing_markers_name_a_labelled_value_by_its_code_or_its_label(markers):
    data = spss(SURVEY, variable_value_labels=LABELS, variable_measure={"age": "scale"})
    result = read(data, options=ReadOptions(missing=markers))
    assert (cells(result)["sex"], cells(result)["age"]) == (
        ["female", "male", "male", None],
        [20, None, 35, 41],
    )
    assert result.warnings == ()


def test_missing_markers_name_dates_and_single_precision_numbers():
    table = pd.DataFrame({"x": [0.1, -99.9], "day": pd.to_datetime(["2020-01-02", "1900-01-01"])})
    table = table.astype({"x": "float32"})
    for data in (table.to_parquet(), stata(table)):
        found = read(data, options=ReadOptions(missing=["-99.9", "1900-01-01"])).table
        assert found.isna().to_numpy().tolist() == [[False, False], [True, True]]


@pytest.mark.parametrize(("encoding", "is_guess"), [("cp1251", True), ("utf-8", False)])
def test_old_stata_text_is_decoded(encoding, is_guess):
    towns = ["Москва", "Тверь", "Самара"]
    stored = [town.encode(encoding).decode("latin-1") for town in towns]
    data = stata(pd.DataFrame({"t": stored, "k": [0, 1, 2]}), value_labels={"k": dict(enumerate(stored))})
    result = read(data)
    assert (cells(result), bool(result.warnings)) == ({"t": towns, "k": towns}, is_guess)
    assert read(data, options=ReadOptions(encoding=encoding.replace("-", "_"))).warnings == ()


def test_a_letter_cut_in_half_is_dropped_only_where_other_text_shows_the_encoding():
    def read_back(*words):
        return cells(read(stata(pd.DataFrame({"t": [word.decode("latin-1") for word in words]}))))["t"]

    assert read_back("Zürich".encode(), "café".encode()[:-1]) == ["Zürich", "caf"]
    assert read_back(b"Bern", "café".encode("cp1252")) == ["Bern", "café"]


def test_stata_long_texts():
    texts = {"note": ["Москва", "é"], "town": ["é", "Тверь"]}
    assert cells(read(stata(pd.DataFrame(texts), version=118, convert_strl=["note"]))) == texts


def test_spss_takes_pythons_names_for_encodings_and_survives_a_wrong_one_of_its_own():
    data = spss(pd.DataFrame({"größe": ["Zürich"]}))
    for encoding in (None, "utf_8", "utf-8-sig"):
        assert cells(read(data, options=ReadOptions(encoding=encoding))) == {"größe": ["Zürich"]}
    data = spss(pd.DataFrame({"t": ["Zurich"]})).replace(b"Zurich", "Zürich".encode("latin-1"))
    for encoding in (None, "latin-1"):
        assert cells(read(data, options=ReadOptions(encoding=encoding))) == {"t": ["Zürich"]}
    with pytest.raises(InputError, match="not valid utf-8"):
        read(data, options=ReadOptions(encoding="utf-8"))


def test_parquet_as_spark_and_pandas_write_it():
    far, towns = [dt.datetime(1, 1, 2), dt.datetime(9999, 12, 31)], ["Alton", "Altona"]
    table = pa.table(
        {"until": far, "a": towns, "b": towns, "id": [b"\xff\x01", b"\xfe\x01"], "t": [b"ok", "é".encode()]}
    )
    encodings = {"a": "DELTA_BYTE_ARRAY", "b": "DELTA_LENGTH_BYTE_ARRAY"}
    data = parquet(
        table, use_deprecated_int96_timestamps=True, use_dictionary=False, column_encoding=encodings
    )
    assert cells(read(data)) == {
        "until": far,
        "a": towns,
        "b": towns,
        "id": ["0xff01", "0xfe01"],
        "t": ["ok", "é"],
    }
    spans = pd.DataFrame({"p": pd.period_range("2020-01", periods=2, freq="M"), "i": pd.interval_range(0, 2)})
    assert read(spans.to_parquet()).table.equals(spans)


def test_arff_short_years_follow_the_rule_of_all_dates():
    table = read(b"@attribute d date dd/MM/yy\n@data\n01/02/50\n01/02/60\n").table
    assert table.d.dt.year.tolist() == [2050, 1960]
