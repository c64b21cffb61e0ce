"""Writing a file so that it is either whole or untouched."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ldabcd.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A new file beside ``path`` that takes its place once the block has ended without an error."""
    target = Path(path).expanduser().resolve()
    draft = target.parent / f".ldabcd-{secrets.token_hex(6)}.part"
    try:
        check_writable(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a place where a file plainly cannot go, so that callers can ask before long work."""
    try:
        target = Path(path).expanduser().resolve()
        if target.exists() and not target.is_file():
            raise _refusal(path, "it is a folder" if target.is_dir() else "it is not an ordinary file")
        nearest = next(folder for folder in target.parents if folder.exists())
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from error
    if not nearest.is_dir():
        raise _refusal(path, f"{nearest} is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise _refusal(path, f"there is no permission to write in {nearest}")


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def _refusal(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"Cannot write {path}: {cause}. Choose another place.")
