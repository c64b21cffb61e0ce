"""The container: run.json, the arrays and lists that it names, and the limits on unpacking them."""

from __future__ import annotations

import io
import json
import math
import zipfile
from typing import IO, Any

import numpy as np

from ldabcd.data import limits
from ldabcd.data.reading import json_size
from ldabcd.errors import InputError

MANIFEST = "run.json"
MAX_UNPACKED_BYTES = 4 * 1024**3
# Parsed JSON takes many times the room of its text.
MAX_JSON_BYTES = 1024**3
MAX_ENTRIES = 200_000
# The manifest holds no cells: a table of the greatest width takes about a tenth of this.
MAX_MANIFEST_VALUES = 5_000_000


class Writer:
    """Each method stores a value and returns the name by which the manifest refers to it."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._count = 0

    def array(self, values: Any, dtype: Any = None) -> str:
        buffer = io.BytesIO()
        np.save(buffer, np.ascontiguousarray(values, dtype), allow_pickle=False)
        return self._add("npy", buffer.getvalue())

    def json(self, value: Any) -> str:
        return self._add("json", json.dumps(value, allow_nan=False, separators=(",", ":")).encode())

    def finish(self, manifest: dict[str, Any]) -> None:
        self._write(MANIFEST, json.dumps(manifest, allow_nan=False, indent=1).encode())
        check_size(self._archive)  # never write what could not be opened

    def _add(self, suffix: str, content: bytes) -> str:
        self._count += 1
        return self._write(f"parts/{self._count}.{suffix}", content)

    def _write(self, name: str, content: bytes) -> str:
        if name.endswith(".json"):
            _check_json(name, io.BytesIO(content))
        # A ZipInfo has a fixed date, so that one run always gives the same bytes.
        self._archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
        return name


class Reader:
    """Reads each part at most once, so that a small file cannot unfold into a large run."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        check_size(archive)
        self._archive = archive
        self._unread = {entry.filename: entry for entry in archive.infolist()}

    def array(self, name: str, dtype: Any = None) -> np.ndarray:
        content = self._read(name)
        stream = io.BytesIO(content)
        require(np.lib.format.read_magic(stream) == (1, 0), "an array has an unknown layout")
        shape, fortran, stored = np.lib.format.read_array_header_1_0(stream)
        require(stored.kind in "biufcmM" and not fortran, "an array has an unknown type")
        require(math.prod(shape) * stored.itemsize == len(content) - stream.tell(), "an array is cut short")
        values = np.frombuffer(content, stored, offset=stream.tell()).reshape(shape)
        return values.astype(stored.newbyteorder("=") if dtype is None else dtype)

    def json(self, name: str) -> Any:
        require(name.endswith(".json"), "a list is stored as something else")
        with self._open(name) as part:
            _check_json(name, part)
        try:
            return json.loads(self._read(name))
        except MemoryError:
            raise InputError("There is not enough memory to open this run. Close other programs.") from None

    def _read(self, name: str) -> bytes:
        with self._open(name) as part:
            # No more than was declared. Reaching the end checks the CRC.
            return part.read(self._unread.pop(name).file_size + 1)

    def _open(self, name: str) -> IO[bytes]:
        entry = self._unread.get(name)
        if entry is None:
            raise Damaged(f"its part {name} is missing")
        require(
            entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "it is packed in another way"
        )
        return self._archive.open(entry)


class Damaged(Exception):
    """The file breaks the format. The message completes "… is damaged: "."""


def require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise Damaged(otherwise)


def _check_json(name: str, part: IO[bytes]) -> None:
    for size in json_size.sizes(iter(lambda: part.read(json_size.BLOCK), b"")):
        if (
            size.containers > limits.MAX_JSON_CONTAINERS
            or size.longest_run > limits.MAX_ROWS
            or (name == MANIFEST and size.containers + size.commas > MAX_MANIFEST_VALUES)
        ):
            raise InputError(
                f"The run is over the limit for a saved run: its part {name} holds too many values. "
                "Run it on fewer rows or columns."
            )


def check_size(archive: zipfile.ZipFile) -> None:
    entries = archive.infolist()
    text = sum(entry.file_size for entry in entries if not entry.filename.endswith(".npy"))
    if (
        sum(e.file_size for e in entries) > MAX_UNPACKED_BYTES
        or text > MAX_JSON_BYTES
        or len(entries) > MAX_ENTRIES
    ):
        raise InputError(
            f"The run is over the limit for a saved run: {MAX_UNPACKED_BYTES / 1024**2:,.0f} MB unpacked, "
            f"{MAX_JSON_BYTES / 1024**2:,.0f} MB of that text, in {MAX_ENTRIES:,} parts. "
            "Run it on fewer rows or columns."
        )
