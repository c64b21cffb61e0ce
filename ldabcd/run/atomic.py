"""Writing files so that they are either whole or untouched."""

from __future__ import annotations

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from ldabcd.errors import InputError

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A new file beside ``path`` that takes its place once the block has ended without an error."""
    with _tidying() as cleanup:
        with _drafting(path, cleanup) as (draft, file):
            yield file
        with _refusing(path):
            draft.replace(_target(path))


def write_together(contents: Mapping[Path, Iterable[bytes] | Path]) -> None:
    """Write each file from its parts, or move a finished draft of it from a `scratch_beside` folder.

    If one fails, all stay as they were, so that two runs never mix.
    """
    with _tidying() as cleanup:
        drafts = {}
        for path, parts in contents.items():
            if isinstance(parts, Path):
                drafts[path] = parts
                with _refusing(path), suppress(FileNotFoundError):
                    shutil.copymode(_target(path), parts)
                continue
            with _drafting(path, cleanup) as (drafts[path], file):
                file.writelines(parts)
        # A rename can fail too: Windows refuses it for a workbook that is open in Excel.
        old = []
        with ExitStack() as undo:
            for path, draft in drafts.items():
                with _refusing(path):
                    target = _target(path)
                    if target.exists():
                        old.append(target.replace(draft.with_suffix(".old")))
                        undo.callback(old[-1].replace, target)
                    else:
                        undo.callback(_remove, target)
                    draft.replace(target)
            undo.pop_all()
        for path in old:
            _remove(path)


@contextmanager
def scratch_beside(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A hidden folder for drafts of ``path``. It goes at the end, as do empty folders made for it."""
    check_writable(path)
    with _tidying() as cleanup:
        with _refusing(path):
            scratch = _target(path).parent / f".ldabcd-{secrets.token_hex(6)}.part"
            for folder in reversed(scratch.parents):
                if not folder.exists():
                    cleanup.callback(_remove_if_empty, folder)
            cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
            scratch.mkdir(parents=True)
        yield scratch


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a place where a file plainly cannot go, so that callers can ask before long work."""
    with _refusing(path):
        target = _target(path)
        if target.exists() and not target.is_file():
            raise _refusal(path, "it is a folder" if target.is_dir() else "it is not an ordinary file")
        nearest = next(folder for folder in target.parents if folder.exists())
    if not nearest.is_dir():
        raise _refusal(path, f"{nearest} is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise _refusal(path, f"there is no permission to write in {nearest}")


@contextmanager
def _drafting(path: str | os.PathLike[str], cleanup: ExitStack) -> Iterator[tuple[Path, IO[bytes]]]:
    """A hidden file beside ``path``, on disk when the block ends. ``cleanup`` removes it, unless renamed."""
    check_writable(path)
    with _refusing(path):
        target = _target(path)
        draft = target.parent / f".ldabcd-{secrets.token_hex(6)}.part"
        cleanup.callback(_remove, draft)
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield draft, file
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def _tidying() -> Iterator[ExitStack]:
    """Cleans up also when the process is told to end, which it then does by that same signal.

    A program that handles those signals itself is left to do so.
    """
    is_main = threading.current_thread() is threading.main_thread()
    endings = [number for number in _ENDINGS if is_main and signal.getsignal(number) is signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # a second signal must not cut the cleaning short
            raise SystemExit(128 + number)

    try:
        for number in endings:
            signal.signal(number, unwind)
        with ExitStack() as cleanup:
            yield cleanup
    finally:
        for number in endings:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _target(path: str | os.PathLike[str]) -> Path:
    return Path(path).expanduser().resolve()


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _refusing(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from error


def _refusal(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"Cannot write {path}: {cause}. Choose another place.")
