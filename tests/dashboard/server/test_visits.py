"""How long, and within what bounds, a visit outlives its tab."""

import threading
from types import SimpleNamespace

import pytest

from ldabcd.dashboard.server import visits
from ldabcd.dashboard.server.visits import KeptVisits
from ldabcd.dashboard.shell.state import Refusal, Upload, Visit
from tests.planted import blobs, blobs_run


@pytest.fixture
def server():
    server = SimpleNamespace(now=0, connected=set())
    server.visits = KeptVisits(server.connected.__contains__, lambda: server.now)

    def wait(seconds):
        server.now += seconds
        server.visits.tidy()

    server.wait = wait
    return server


def test_the_time_counts_from_when_the_tab_was_last_connected(server):
    server.connected.add("first")
    visit = server.visits.keep(Visit(), "first")
    server.wait(10 * visits.KEPT_SECONDS)
    server.connected.clear()
    server.wait(visits.KEPT_SECONDS - 1)
    assert server.visits.resume(Visit().key, "stranger") is None
    assert server.visits.resume(visit.key, "second") is visit
    server.wait(visits.KEPT_SECONDS + 1)
    assert server.visits.resume(visit.key, "third") is None


@pytest.mark.parametrize(("bound", "value"), [("MOST_BYTES", 2500), ("MOST_VISITS", 2)])
def test_past_a_bound_the_longest_gone_go_first(server, monkeypatch, bound, value):
    monkeypatch.setattr(visits, bound, value)
    kept = []
    for session in "abc":
        kept.append(server.visits.keep(Visit(refusal=Refusal("", Upload("t.csv", bytes(1000)))), session))
        server.wait(visits.RELOAD_SECONDS + 1)
    assert [server.visits.resume(visit.key, "new") for visit in kept] == [None, *kept[1:]]


def test_a_visit_of_any_size_survives_a_reload(server, monkeypatch):
    monkeypatch.setattr(visits, "MOST_BYTES", 10)
    visit = server.visits.keep(Visit(refusal=Refusal("", Upload("t.csv", bytes(1000)))), "first")
    server.wait(visits.RELOAD_SECONDS - 1)
    assert server.visits.resume(visit.key, "second") is visit


def test_a_search_that_nobody_watches_is_stopped_and_keeps_what_it_found(server):
    def search(job):
        while not job.report(0.5):
            threading.Event().wait(0.005)
        return "found"

    visit = server.visits.keep(Visit(), "first")
    job = visit.start_job("run", search)
    server.wait(visits.SEARCHING_SECONDS - 1)
    assert not job.stopping
    server.wait(2)
    assert job.wait(60)
    assert server.visits.resume(visit.key, "second").jobs["run"].result == "found"


def test_two_tabs_never_share_a_visit(server):
    visit = Visit()
    visit.add_run(blobs_run())
    server.visits.keep(visit, "asleep")
    assert server.visits.resume(visit.key, "duplicate") is visit
    woken = server.visits.keep(visit, "asleep")
    woken.run.names[0], woken.settings["beta"] = "Mine", 9
    assert (woken.number(woken.run), woken.history) == (1, [woken.run])
    assert woken.key != visit.key
    assert (visit.run.names[0], visit.settings) == ("Cluster 1", Visit().settings)


def test_a_visit_s_size_counts_a_shared_table_once():
    table, visit = blobs(2000).assign(note="x" * 500), Visit()
    for _ in range(3):
        visit.add_run(blobs_run(table))
    assert 1 < visit.n_bytes() / table.memory_usage(deep=True).sum() < 1.5


def test_a_visit_s_size_counts_the_copies_that_a_tree_of_groups_makes():
    visit, run = Visit(), blobs_run(blobs(2000))
    visit.add_run(run)
    without_tree = visit.n_bytes() + run.space.values.nbytes
    visit.regrouping(run).keys(run)
    assert visit.n_bytes() - without_tree >= 2 * run.space.values.nbytes
