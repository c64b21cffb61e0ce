"""Visits that outlive their connection, so that a reload finds them again. Nothing here calls Streamlit."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from ldabcd.dashboard.server.memory import release_memory
from ldabcd.dashboard.shell.state import Visit

# All times count from when a visit's tab was last connected.
KEPT_SECONDS = 2 * 3600
# A search that nobody watches must not hold one of the few workers for as long as that.
SEARCHING_SECONDS = 15 * 60
# Long enough for a reload, which a visit of any size survives.
RELOAD_SECONDS = 60
# For all the visits whose tabs are gone, together.
MOST_BYTES = 1024**3
MOST_VISITS = 100
_TIDY_SECONDS = 10


@dataclass
class _Kept:
    visit: Visit
    session: str
    seen: float


class KeptVisits:
    """Visits by their secret keys. Each belongs to one session, that is one browser tab, at a time."""

    def __init__(
        self, is_connected: Callable[[str], bool], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._is_connected, self._clock = is_connected, clock
        self._kept: dict[str, _Kept] = {}
        self._lock = threading.Lock()
        self._tidier = threading.Thread(target=self._tidy_for_ever, name="ldabcd-visits", daemon=True)

    def keep(self, visit: Visit, session: str) -> Visit:
        """Keep a session's visit and return it, or a copy if another session has taken it over."""
        with self._lock:
            if self._tidier.ident is None:
                self._tidier.start()
            if (kept := self._kept.get(visit.key)) and kept.session != session:
                visit = visit.copy()
            self._kept[visit.key] = _Kept(visit, session, self._clock())
        return visit

    def resume(self, key: str, session: str) -> Visit | None:
        """The visit with this key, for a new session. A duplicate of a tab that is still open gets a copy."""
        with self._lock:
            if (kept := self._kept.get(key)) is None:
                return None
            is_duplicate = kept.session != session and self._is_connected(kept.session)
            visit = kept.visit.copy() if is_duplicate else kept.visit
            self._kept[visit.key] = _Kept(visit, session, self._clock())
        return visit

    def tidy(self) -> bool:
        """Drop the visits that are past the time or the bounds, the longest gone first. True if any was."""
        with self._lock:
            everyone = list(self._kept.values())
        now, held_bytes, held, dropped = self._clock(), 0, 0, False
        for kept in sorted(everyone, key=lambda kept: -kept.seen):
            if self._is_connected(kept.session):
                kept.seen = now
            if (away := now - kept.seen) <= RELOAD_SECONDS:
                continue
            size = kept.visit.n_bytes()
            stays = away <= KEPT_SECONDS and held < MOST_VISITS and held_bytes + size <= MOST_BYTES
            with self._lock:
                if self._kept.get(kept.visit.key) is not kept:  # its tab has just come back
                    continue
                if away > SEARCHING_SECONDS or not stays:
                    kept.visit.stop_jobs()
                if stays:
                    held, held_bytes = held + 1, held_bytes + size
                else:
                    del self._kept[kept.visit.key]
                    dropped = True
        return dropped

    def _tidy_for_ever(self) -> None:
        while True:
            time.sleep(_TIDY_SECONDS)
            if self.tidy():
                release_memory()
