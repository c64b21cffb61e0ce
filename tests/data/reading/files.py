"""Small files in each format, made in memory."""

import io
import struct
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pyreadstat
import xlsxwriter

PLAIN = {"name": ["Ann", "Bob", "Cy"], "x": [1.5, 2.5, 3.25], "n": [10, 20, 35]}
FRAME = pd.DataFrame(PLAIN)
CSV = FRAME.to_csv(index=False).encode()
ROWS = [list(PLAIN), *map(list, zip(*PLAIN.values(), strict=True))]


def cells(result):
    return {name: [None if pd.isna(v) else v for v in column] for name, column in result.table.items()}


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def old_workbook(rows):
    """A bare BIFF2 worksheet, the simplest thing that is an .xls file."""
    records = [(0x0009, struct.pack("<HH", 2, 0x10)), (0x0042, struct.pack("<H", 1252))]
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            place = struct.pack("<HH3x", r, c)
            if isinstance(value, str):
                records.append((0x0004, place + bytes([len(value)]) + value.encode()))
            else:
                records.append((0x0003, place + struct.pack("<d", value)))
    return b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in [*records, (0x000A, b"")])


def with_shared_text(rows):
    pd.DataFrame(rows).to_excel(stream := io.BytesIO(), engine="xlsxwriter")
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def parquet(table, **options):
    pq.write_table(table, stream := io.BytesIO(), **options)
    return stream.getvalue()


def written(fill):
    """A workbook by XlsxWriter, after `fill(book, sheet)`."""
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        fill(book, book.add_worksheet())
    return stream.getvalue()


def rewritten(data, change, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return zipped(
            {name: archive.read(name) for name in archive.namelist()} | {part: change(archive.read(part))}
        )


def ods_row(*values, repeated=1):
    """Values that start with < are a cell's own XML."""

    def cell(value):
        if str(value).startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    content = "".join(map(cell, values))
    return f'<table:table-row table:number-rows-repeated="{repeated}">{content}</table:table-row>'


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
        f"{''.join(rows)}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsb(rows, merges=()):
    """`rows` maps positions to values, and a merge is (first row, last row, first column, last column)."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def links(kind, target):
        kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        return f'<Relationships><Relationship Id="rId1" Type="{kind}" Target="{target}"/></Relationships>'

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for position, row in rows.items():
        sheet += record(0, struct.pack("<I13x", position))
        for column, value in enumerate(row):
            place = struct.pack("<II", column, 0)
            if value is not None:
                sheet += (
                    record(6, place + text(value))
                    if isinstance(value, str)
                    else record(5, place + struct.pack("<d", value))
                )
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *merge)) for merge in merges) + record(130)
    book = (
        record(131)
        + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
        + record(144)
        + record(132)
    )
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": links("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links("worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def spss(table, **options):
    with tempfile.TemporaryDirectory() as folder:
        pyreadstat.write_sav(table, str(path := Path(folder, "table.sav")), **options)
        return path.read_bytes()


def stata(table, **options):
    table.to_stata(stream := io.BytesIO(), write_index=False, **options)
    return stream.getvalue()
