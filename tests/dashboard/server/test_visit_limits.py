"""The server's limits as a visitor meets them, on a clock that the tests move."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from ldabcd.dashboard.server import visits
from ldabcd.dashboard.server.visits import KeptVisits
from ldabcd.dashboard.shell import jobs, resuming, running
from tests.dashboard.driving import button, go, new_session, state, text
from tests.planted import blobs_run

MINUTE, HOUR = 60, 3600


@pytest.fixture
def server(monkeypatch):
    """Every tab is closed as soon as it has been drawn. A search lasts until it is stopped."""
    server = SimpleNamespace(now=0, stored="", started=threading.Semaphore(0))
    kept = KeptVisits(lambda _: False, lambda: server.now)

    def storage(key, data, **_):
        if not data["asking"]:
            server.stored = data["key"]
        elif "stored" not in resuming.st.session_state.get(key, {}):
            resuming.st.session_state[key] = {"stored": server.stored}
            resuming.st.rerun()

    def endless_search(table, roles, source, settings, report):
        server.started.release()
        while not report(SimpleNamespace(fraction=0.5, clusters=[], history=np.zeros((0, 2)))):
            threading.Event().wait(0.02)
        return blobs_run()

    def wait(seconds):
        server.now += seconds
        kept.tidy()

    def tab(stored=""):
        server.stored = stored
        return new_session()

    monkeypatch.setattr(resuming, "_visits", kept)
    monkeypatch.setattr(resuming, "_storage", storage)
    monkeypatch.setattr(resuming, "_has_browser", lambda: True)
    monkeypatch.setattr(running, "make_run", endless_search)
    server.wait, server.tab = wait, tab
    return server


def with_table(server, sample="iris"):
    return server.tab().selectbox("sample").select(sample).run().run()


def test_work_is_kept_for_two_hours(server):
    key = state(with_table(server)).key
    server.wait(2 * HOUR - 1)
    assert "150 rows" in text(server.tab(key))
    server.wait(2 * HOUR + 1)
    late = server.tab(key)
    assert state(late).dataset is None
    assert "earlier work is gone" in late.toast[0].value


def test_an_unwatched_search_stops_after_fifteen_minutes_and_its_run_is_there(server):
    app = with_table(server)
    job = state(button(app, "Find clusters").click().run()).jobs["run"]
    assert server.started.acquire(timeout=60)
    server.wait(15 * MINUTE - 1)
    assert not job.stopping
    server.wait(2)
    assert job.wait(60)
    assert "2 clusters in" in text(go(server.tab(state(app).key), "clusters"))


def test_the_longest_gone_makes_room(server, monkeypatch):
    keys = []
    for _ in range(2):
        visit = state(with_table(server))
        monkeypatch.setattr(visits, "MOST_BYTES", 1.5 * visit.n_bytes())
        keys.append(visit.key)
        server.wait(2 * MINUTE)
    assert ["150 rows" in text(server.tab(key)) for key in keys] == [False, True]


def test_a_search_waits_its_turn_and_past_the_queue_is_refused(server):
    release, working = threading.Event(), threading.Semaphore(0)
    others = [jobs.Job(lambda _: working.release() or release.wait(60)) for _ in range(jobs.MOST_JOBS - 1)]
    try:
        assert all(working.acquire(timeout=60) for _ in range(jobs.MOST_WORKING))
        last, refused = (button(with_table(server), "Find clusters").click().run() for _ in range(2))
        assert "Waiting for other visitors" in go(last, "clusters").get("progress")[0].proto.text
        assert "The server is busy" in text(go(refused, "clusters"))
    finally:
        release.set()
    assert server.started.acquire(timeout=60)
    job = state(last).jobs["run"]
    button(last, "Stop").click().run()
    assert all(each.wait(60) for each in (job, *others))
    assert "2 clusters in" in text(go(last, "clusters"))
