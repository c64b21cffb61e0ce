"""The ``ldabcd`` command. Nothing heavy is imported until the arguments have been parsed."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from ldabcd.cli import terminal
from ldabcd.cli.arguments import parse
from ldabcd.errors import InputError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    terminal.tolerate_any_encoding()
    try:
        try:
            command, arguments = parse(sys.argv[1:] if argv is None else argv)
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
                return import_module(f"ldabcd.cli.{command}").main(arguments)
        finally:
            sys.stdout.flush()
    except InputError as error:
        terminal.tell(f"ldabcd: error: {error}")
    except MemoryError:
        terminal.tell("ldabcd: error: There is not enough memory. Use fewer rows or columns.")
    except KeyboardInterrupt:
        terminal.tell("Interrupted.")
        return terminal.INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return terminal.PIPE_CLOSED
    except OSError as error:  # such as output sent to a full disk
        _drop_output()
        terminal.tell(f"ldabcd: error: {error}")
    return terminal.BAD_INPUT


def _drop_output() -> None:
    """Python flushes the output once more as it exits, and would report the same failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
