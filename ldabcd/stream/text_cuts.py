"""Cutting a stream of delimited text between rows, before its cells are parsed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ldabcd.data import limits
from ldabcd.data.reading.inference.encoding import wide_encoding
from ldabcd.data.reading.unpack import packer_of

CUT_BYTES = 16 * 1024**2
_PROBE = 65536
# Rows up to a quote that opens a cell and is not closed. A quote inside a cell, as in 5" nails, opens none.
_CLOSED_ROWS = re.compile(rb'(?:(?:[^"\n]++|(?<![^\n,;\t| ])"(?:[^"]++|"")*+"|(?<=[^\n,;\t| ])")*+\n)*+')


class Cut(NamedTuple):
    data: bytes
    first_line: int
    is_last: bool


class Opened(NamedTuple):
    """``is_plain`` if offsets in the stream are those in the file. ``recoded`` names UTF-16 or UTF-32."""

    stream: IO[bytes]
    is_plain: bool
    recoded: str | None


@contextmanager
def opened(path: Path, encoding: str | None) -> Iterator[Opened]:
    """The file unpacked, and in an encoding in which a line ends with one byte."""
    with path.open("rb") as file:
        packer = packer_of(file.peek(_PROBE))
        with packer.open(file) if packer else file as stream:
            encoding = encoding or wide_encoding(stream.read(_PROBE))
            stream.seek(0)
            if encoding and codecs.lookup(encoding).name.startswith(("utf-16", "utf-32")):
                yield Opened(codecs.EncodedFile(stream, "utf-8", encoding), False, encoding)  # type: ignore[arg-type]
            else:
                yield Opened(stream, not packer, None)


def cuts(stream: IO[bytes]) -> Iterator[Cut]:
    data, line = stream.read(CUT_BYTES), 1
    while data:
        more = stream.read(CUT_BYTES)
        # A short end joins the cut before it, so that all notes below the table are in the last one.
        if len(more) < CUT_BYTES // 8:
            yield Cut(data + more + stream.read(), line, True)
            return
        end = row_end(data)
        if end:
            yield Cut(data[:end], line, False)
            line += data.count(_line_end(data), 0, end)
        else:
            limits.check_line(len(data))
        data = data[end:] + more


def row_end(data: bytes) -> int:
    """The offset after the last whole row, or 0."""
    end = data.rfind(_line_end(data)) + 1
    if b'"' in data and data.count(b'"', 0, end) % 2:
        closed = _CLOSED_ROWS.match(data, 0, end)
        # A quote that stays open for half of the text is a stray one.
        if closed and closed.end() > end / 2:
            return closed.end()
    return end


def count_rows(data: bytes) -> int:
    """About how many rows there are: the lines that do not end inside quotes."""
    if b'"' not in data or data.count(b'"') % 2:
        return data.count(_line_end(data)) + 1
    text = np.frombuffer(data, np.uint8)
    quotes, ends = (np.flatnonzero(text == ord(sign)) for sign in (b'"', _line_end(data)))
    return int(np.count_nonzero(np.searchsorted(quotes, ends) % 2 == 0)) + 1


def _line_end(data: bytes) -> bytes:
    return b"\n" if b"\n" in data else b"\r"
