"""Letting threads take turns at Python, and overlap only in long compiled loops.

Tasks make thousands of short NumPy calls. Two threads that hand the GIL to and fro at each one are slower
than a single thread. So a task keeps its turn, and gives it up only for work that is worth a handover.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

# Elementary operations that take about as long as a few handovers.
_WORTH_A_HANDOVER = 500_000

P = ParamSpec("P")
R = TypeVar("R")
_turn, _thread = threading.Lock(), threading.local()


def takes_turns(task: Callable[P, R]) -> Callable[P, R]:
    @wraps(task)
    def in_turn(*args: P.args, **kwargs: P.kwargs) -> R:
        if getattr(_thread, "has_turn", False):
            return task(*args, **kwargs)
        with _turn:
            _thread.has_turn = True
            try:
                return task(*args, **kwargs)
            finally:
                _thread.has_turn = False

    return in_turn


@contextmanager
def letting_others_run(operations: float) -> Iterator[None]:
    """Give up the turn around code that releases the GIL, if it has this many operations to do.

    The caller must hold no other lock that a task may want.
    """
    if operations < _WORTH_A_HANDOVER or not getattr(_thread, "has_turn", False):
        yield
        return
    _thread.has_turn = False
    _turn.release()
    try:
        yield
    finally:
        _turn.acquire()
        _thread.has_turn = True


def _forget_turn() -> None:
    """The thread that had the turn does not exist in a forked process."""
    global _turn
    _turn, _thread.has_turn = threading.Lock(), False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_turn)
