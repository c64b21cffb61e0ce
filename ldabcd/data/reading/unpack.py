"""Get the bytes of a file, unpacked, without ever holding more than the limit."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ldabcd.data import limits
from ldabcd.data.reading.account import Account
from ldabcd.errors import InputError

FileOrBytes = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

ZIP = b"PK\x03\x04"
_PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ\x00": lzma}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)
_BLOCK = 4 * 1024**2


def load(source: FileOrBytes, name: str | None, account: Account) -> tuple[bytes, str]:
    """The unpacked content, and the suffix of its name in lower case."""
    data = _raw_bytes(source)
    if name is None:
        path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
        name = str(path)
    name = name.lower()
    try:
        if packer := packer_of(data):
            data = _unpack(packer.open(io.BytesIO(data)))
            name = re.sub(r"\.(gz|bz2|xz)$", "", name)
        if data.startswith(ZIP):
            data, name = _open_archive(data, name, account)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"The file is damaged, cut short or locked, and cannot be unpacked ({error}). "
            "Download or save it again."
        ) from error
    return data, PurePosixPath(name).suffix


def packer_of(start: bytes) -> Any:
    """The module that unpacks a file which starts with these bytes, or None."""
    return next((packer for magic, packer in _PACKERS.items() if re.match(magic, start)), None)


def _raw_bytes(source: FileOrBytes) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(len(source))
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return _file_bytes(os.fspath(source))
    if not hasattr(source, "read"):
        raise InputError(f"Expected a path, bytes or an open file, not {type(source).__name__}.")
    try:
        # An upload that was read before stands at its end.
        if getattr(source, "seekable", bool)():
            source.seek(0)
        return _drain(source)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"The open file cannot be read ({error}). Pass its path instead.") from error


def _file_bytes(text: str) -> bytes:
    if re.match(r"[a-zA-Z][\w+.-]+://|https?:/", text):
        raise InputError("Only local files are read, not web addresses. Download the file and open that.")
    if "\n" in text:
        raise InputError("This looks like a table's text, not a path. Wrap it in io.StringIO.")
    try:
        path = Path(text).expanduser()
        if path.is_dir():
            raise InputError(
                f"{text} is a folder. Name a file inside it, or search all with: ldabcd run {text}"
            )
        limits.check_bytes(path.stat().st_size)
        if path.is_file():
            return path.read_bytes()
        with path.open("rb") as stream:  # a pipe, whose size is unknown
            return _drain(stream)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {text}. Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"The file cannot be opened ({error}). Check its name and permissions.") from error


def _drain(stream: IO[Any]) -> bytes:
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        content.write(block.encode(errors="replace") if isinstance(block, str) else block)
        limits.check_bytes(content.tell())
    return content.getvalue()


def _unpack(stream: IO[bytes]) -> bytes:
    # Measure first and keep nothing, so that a small file that unpacks without end costs no memory.
    size = 0
    with stream:
        while block := stream.read(_BLOCK):
            size += len(block)
            limits.check_bytes(size, unpacked=True)
        stream.seek(0)
        return _drain(stream)


def _open_archive(data: bytes, name: str, account: Account, is_inner: bool = False) -> tuple[bytes, str]:
    """A workbook as it is, or the one file in a zip archive."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never yields more than a member's declared size.
        limits.check_bytes(sum(member.file_size for member in archive.infolist()), unpacked=True)
        # Some Windows programs write backslashes, which the format forbids.
        members = {member.replace("\\", "/"): member for member in archive.namelist()}
        if "mimetype" in members or "[content_types].xml" in map(str.lower, members):
            return data if list(members) == list(members.values()) else _repacked(archive, members), name
        files = [n for n in members if not re.search(r"/$|(^|/)(__MACOSX/|\.|readme|licen[cs]e)", n, re.I)]
        if len(files) != 1 or is_inner:
            held = "another archive" if is_inner else f"{len(files)} files"
            raise InputError(f"The zip archive holds {held}. Unpack it and open the table itself.")
        account.decide("format", None, f"Unpacked {files[0]} from the zip archive.")
        data, name = _drain(archive.open(members[files[0]])), files[0].lower()
    return _open_archive(data, name, account, is_inner=True) if data.startswith(ZIP) else (data, name)


def _repacked(archive: zipfile.ZipFile, members: dict[str, str]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as mended:
        for name, member in members.items():
            mended.writestr(name, archive.read(member))
    return content.getvalue()
