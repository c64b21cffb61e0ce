"""Measure JSON without parsing it. Parsed, three bytes such as `[],` take twenty times the room."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

BLOCK = 4 * 1024**2
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))


class JsonSize(NamedTuple):
    """Objects and lists; commas between values; and the longest run of values with no list or object."""

    containers: int = 0
    commas: int = 0
    longest_run: int = 0


def sizes(blocks: Iterable[bytes]) -> Iterator[JsonSize]:
    """The size so far, after each block of the text, so that the caller can stop at its limit."""
    size, run, in_text, escape = JsonSize(), 0, False, b""
    for block in blocks:
        block = escape + block
        if b"\\" in block:
            block = block.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if block.endswith(b"\\") else b""
        marks = np.frombuffer(block.translate(None, _NOT_STRUCTURE), np.uint8)
        quotes = marks == ord('"')
        inside = np.logical_xor.accumulate(np.append(in_text, quotes))
        marks, in_text = marks[~(inside[1:] | quotes)], bool(inside[-1])
        brackets = np.flatnonzero(marks != ord(","))
        runs = np.diff(brackets, prepend=-1 - run, append=len(marks)) - 1
        run = int(runs[-1])
        size = JsonSize(
            size.containers + int(np.count_nonzero((marks == ord("[")) | (marks == ord("{")))),
            size.commas + len(marks) - len(brackets),
            max(size.longest_run, int(runs.max()) + 1),
        )
        yield size
