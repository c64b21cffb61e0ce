"""Writing to a terminal safely, showing progress, and stopping on Ctrl-C."""

from __future__ import annotations

import codecs
import io
import re
import shutil
import signal
import sys
import textwrap
import threading
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Exit statuses. The last two are what a shell reports for SIGINT and SIGPIPE.
DONE, BAD_INPUT, BAD_USAGE, INTERRUPTED, PIPE_CLOSED = 0, 1, 2, 130, 141

# Control characters move the cursor or retitle the window; the others break lines or reorder text.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_SPELT = {"≤": "<=", "≥": ">=", "×": "x", "±": "+/-", "–": "-", "−": "-", "…": "...", "·": "*", "’": "'"}
_SPELT |= {"τ": "tau", "β": "beta", "θ": "theta", "λ": "lambda", "₁": "1", "₂": "2"}
_WIDEST = 110


def harmless(text: str) -> str:
    """The text with each control character shown as its escape, such as \\x1b."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(text: str = "", indent: str = "", hanging: int = 0) -> None:
    """One paragraph of results. It is wrapped on a terminal only, so that other programs get whole lines."""
    text = harmless(text)
    if not sys.stdout.isatty():
        print(indent + text)
        return
    width = max(40, min(shutil.get_terminal_size().columns, _WIDEST))
    later = indent + " " * hanging
    print(textwrap.fill(text, width, initial_indent=indent, subsequent_indent=later, break_on_hyphens=False))


def say_table(rows: list[list[str]], indent: str = "") -> None:
    """Aligned columns: the first to the left, the others to the right."""
    rows = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(_cells_taken, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - _cells_taken(cell)) for cell, width in zip(row, widths, strict=True)]
        others = [pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True)]
        print(indent + "  ".join([row[0] + pads[0], *others]))


def _cells_taken(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def tell(text: str) -> None:
    """A line that is not a result, so it goes to standard error."""
    print(harmless(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    tell(f"Warning: {text}")


def tolerate_any_encoding() -> None:
    """Where the output's encoding lacks a character, write it out in ASCII."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        lacking = error.object[error.start : error.end]
        return "".join(_SPELT.get(c) or c.encode("unicode_escape").decode() for c in lacking), error.end

    codecs.register_error("ldabcd-spell", spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ldabcd-spell")


@contextmanager
def watching(title: str) -> Iterator[Callable[[float, str], bool]]:
    """Gives a function to call with the share done and a remark. It returns True once Ctrl-C was pressed.

    A bar is drawn if standard error is a terminal. A second Ctrl-C interrupts as usual.
    """
    from tqdm import tqdm

    stop = threading.Event()

    def on_ctrl_c(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        bar.set_description_str("Stopping (Ctrl-C again to quit now)")

    def advance(fraction: float, remark: str) -> bool:
        bar.set_postfix_str(harmless(remark), refresh=False)
        bar.update(fraction - bar.n)
        return stop.is_set()

    layout = "{desc} {percentage:3.0f}% |{bar:20}| {elapsed}{postfix}"
    with tqdm(desc=title, total=1, bar_format=layout, leave=False, disable=None, miniters=0) as bar:
        can_listen = threading.current_thread() is threading.main_thread()
        before = signal.signal(signal.SIGINT, on_ctrl_c) if can_listen else None
        try:
            yield advance
        finally:
            if before is not None:
                signal.signal(signal.SIGINT, before)
