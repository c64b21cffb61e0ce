"""A part is the stretch of a file that one task reads. A block is the rows of it in memory at one time."""

from __future__ import annotations

import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np
import pyarrow as pa

from ldabcd.errors import InputError

_DAMAGE = (pa.ArrowException, OSError, EOFError, ValueError, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class File:
    """``name`` is for messages. ``keys`` are the columns that its folders name, as in year=2024/."""

    path: Path
    name: str
    number: int = 0
    keys: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Whatever goes wrong inside is reported with the file's name."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error
        except MemoryError:
            raise
        except (FileNotFoundError, PermissionError) as error:
            raise InputError(
                f"Cannot open {self.path}. Check its permissions, and that it has not been moved. Dask "
                "workers must find it under the same path."
            ) from error
        except _DAMAGE as error:
            raise InputError(
                f"{self.name} is damaged or cut short ({error}). Save it again, or move it out of the folder."
            ) from error


@dataclass(frozen=True)
class Block:
    """Rows as the file stores them, and the number of each in it: of its line, in text. Never empty."""

    file: File
    table: pa.Table
    numbers: np.ndarray
    unit: str
    warnings: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return f"{self.file.name}, {self.unit}s {self.numbers[0]:,} to {self.numbers[-1]:,}"


class Part(Protocol):
    """Small enough to send to a worker. For text, ``n_rows`` also counts blank lines and headings."""

    @property
    def file(self) -> File: ...

    @property
    def n_rows(self) -> int: ...

    @property
    def n_bytes(self) -> int: ...

    def blocks(self) -> Iterator[Block]: ...
