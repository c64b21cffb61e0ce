"""What a worksheet's cells mean, and the sheets that are small on disk but huge when laid out."""

import datetime as dt
import io
import re
import zipfile

import pandas as pd
import pytest

from ldabcd.data.reading import ReadOptions, read
from ldabcd.data.reading.formats.workbook import xlsx
from ldabcd.errors import InputError
from tests.data.reading.files import (
    PLAIN,
    ROWS,
    cells,
    ods,
    ods_row,
    rewritten,
    saved,
    workbook,
    written,
    xlsb,
    zipped,
)


def test_the_sheet_with_the_table_is_chosen_and_another_can_be():
    data = saved(workbook(Notes=[["About", "a survey"], ["By", "us"]], Data=ROWS, More=[["z"], [1]]))
    result = read(data)
    assert (cells(result), result.sheets) == (PLAIN, ("Notes", "Data", "More"))
    assert cells(read(data, options=ReadOptions(sheet="more"))) == {"z": [1]}
    with pytest.raises(InputError, match="'Notes', 'Data', 'More'"):
        read(data, options=ReadOptions(sheet="Other"))


def test_workbook_cells_keep_their_meaning():
    book = workbook(
        Data=[
            ["zip", "when", "x", "ok", 2020],
            [2134, dt.datetime(2020, 1, 2), 1.234, True, 1],
            [90210, dt.datetime(2020, 1, 3, 4, 5), "#DIV/0!", False, 2],
            [10001, None, "2,5", True, "=1+1"],
        ]
    )
    book["Data"]["A2"].number_format = "00000"
    result = read(saved(book))
    assert cells(result) == {
        "zip": ["02134", "90210", "10001"],
        "when": [pd.Timestamp("2020-01-02"), pd.Timestamp("2020-01-03 04:05"), None],
        "x": [1.234, None, 2.5],
        "ok": ["TRUE", "FALSE", "TRUE"],
        "2020": [1, 2, None],
    }
    assert "formulas whose results were never saved" in result.warnings[0]


def test_merged_cells_name_their_columns():
    book = workbook(Data=[["id", "Sepal", None], [None, "L", "W"], ["a", 1, 2], ["b", 3, 5]])
    book["Data"].merge_cells("A1:A2")
    book["Data"].merge_cells("B1:C1")
    assert cells(read(saved(book))) == {"id": ["a", "b"], "Sepal L": [1, 3], "Sepal W": [2, 5]}


def test_durations_are_durations_and_dates_among_words_are_text():
    day, spans = dt.date(2020, 1, 2), [dt.timedelta(hours=36), dt.timedelta(minutes=5)]
    data = saved(
        workbook(Data=[["span", "due", "x"], [spans[0], day, 1], [spans[1], "soon", 2], ["n/a", day, 4]])
    )
    assert cells(read(data)) == {
        "span": [*spans, None],
        "due": ["2020-01-02", "soon", "2020-01-02"],
        "x": [1, 2, 4],
    }
    assert cells(read(data, options=ReadOptions(text_columns=["span"])))["span"][1] == "0:05:00"


def regions(book, sheet):
    sheet.write_row(2, 1, ["region", "x"])
    sheet.merge_range(3, 1, 5, 1, "North")
    sheet.write(7, 1, "South")
    sheet.write_column(3, 2, [1, 2, 3, 4, 6])


SPANNING = (
    '<table:table-cell table:number-rows-spanned="3" office:value-type="string">'
    "<text:p>North</text:p></table:table-cell>"
)
MERGED = {
    "xlsx": written(regions),
    "xlsx with prefixes": rewritten(
        written(regions), lambda xml: re.sub(rb"<(/?)(\w)", rb"<\1x:\2", xml).replace(b"xmlns=", b"xmlns:x=")
    ),
    "xlsb": xlsb(
        dict(enumerate([["region", "x"], ["North", 1], [None, 2], [None, 3], [None, 4], ["South", 6]])),
        [(1, 3, 0, 0)],
    ),
    "ods": ods(
        ods_row("region", "x"),
        ods_row(SPANNING, 1),
        *(ods_row("<table:covered-table-cell/>", x) for x in (2, 3)),
        ods_row("<table:table-cell/>", 4),
        ods_row("South", 6),
    ),
}


@pytest.mark.parametrize("data", MERGED.values(), ids=MERGED)
def test_a_cell_merged_downwards_fills_its_rows_and_no_others(data, monkeypatch):
    monkeypatch.setattr(xlsx, "_BLOCK", 150)
    assert cells(read(data)) == {"region": [*3 * ["North"], None, "South"], "x": [1, 2, 3, 4, 6]}


def test_coloured_empty_cells_do_not_count_towards_the_limits():
    def fill(book, sheet):
        for position, row in enumerate(ROWS):
            sheet.write_row(position, 0, row)
        sheet.write_blank(1_048_575, 16_383, None, book.add_format({"bg_color": "yellow"}))

    assert cells(read(written(fill))) == PLAIN


TABLE = saved(workbook(Data=ROWS))


def without_addresses(xml):
    return re.sub(rb' r="[A-Z]+\d+"', b"", xml)


FAR = {
    "row": rewritten(TABLE, lambda xml: re.sub(rb'( r="[A-Z]?)4"', rb'\g<1>2000000000"', xml)),
    "row of cells without addresses": rewritten(
        TABLE, lambda xml: without_addresses(xml).replace(b'r="4"', b'r="2000000000"')
    ),
    "corner": rewritten(TABLE, lambda xml: xml.replace(b'r="C4"', b'r="XFD5000"')),
    "xlsb": xlsb({0: ["a"] * 50, 1_000_000: [1]}),
    "ods": ods(ods_row(1, 2, repeated=2_000_000_000)),
}


@pytest.mark.parametrize("data", FAR.values(), ids=FAR)
def test_a_value_far_from_the_table_is_refused_before_the_sheet_is_laid_out(data):
    with pytest.raises(InputError, match=r"'Data' has values as far as row .* over the limit"):
        read(data)


def test_cells_need_no_addresses():
    assert cells(read(rewritten(TABLE, without_addresses))) == PLAIN


def test_a_sheet_past_the_limits_does_not_stop_the_others():
    book = workbook(Scraps=[["a"]], Empty=[], Data=ROWS)
    book["Scraps"]["XFD5000"] = "b"
    assert cells(read(saved(book))) == PLAIN


@pytest.mark.parametrize(
    "parts", [{"mimetype": "application/vnd.oasis.opendocument.text"}, {"[Content_Types].xml": ""}]
)
def test_other_documents_are_no_workbooks(parts):
    with pytest.raises(InputError, match=r"is not a (spreadsheet|workbook)"):
        read(zipped(parts))


def test_opendocument_durations_and_padded_codes():
    def row(time, code):
        return ods_row(
            f'<table:table-cell office:value-type="time" office:time-value="{time}"/>',
            f'<table:table-cell office:value-type="float" office:value="{int(code)}"><text:p>{code}</text:p>'
            "</table:table-cell>",
        )

    data = ods(ods_row("span", "zip"), row("PT36H00M00S", "02134"), row("PT06H30M00S", "90210"))
    spans = [dt.timedelta(hours=36), dt.timedelta(hours=6.5)]
    assert cells(read(data)) == {"span": spans, "zip": ["02134", "90210"]}


@pytest.mark.parametrize("data", MERGED.values(), ids=MERGED)
def test_an_archive_may_use_backslashes(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        windows = zipped({name.replace("/", "\\"): archive.read(name) for name in archive.namelist()})
    assert (
        cells(read(windows)) == cells(read(zipped({"out\\": "", "out\\book": windows}))) == cells(read(data))
    )
