import io
import json
import signal
import socket
import sys
from dataclasses import fields, replace

import pandas as pd
import pytest

from ldabcd import load_run, read_table
from ldabcd.cli import run as run_command
from ldabcd.cli.arguments import flag
from ldabcd.data.reading import ReadOptions
from ldabcd.experiments import EXPERIMENTS
from ldabcd.export.files import EXPORTS
from ldabcd.parameters import PARAMETERS
from ldabcd.run.record import Source
from ldabcd.run.saved.file import write_run
from tests.planted import blobs, blobs_run, planted_run


def test_run_prints_the_clusters_and_writes_the_files(ldabcd, folder):
    blobs().mask(lambda table: table == table.x[100]).to_csv("blank.csv", sep=";", decimal=",", index=False)
    outcome = ldabcd("run", "blank.csv", "--label", "kind", "--out", "out", "--save", "blank.ldabcd")
    assert outcome.status == 0
    for expected in ("semicolon", "Missing or infinite cells: 1", "3 clusters.", "x is high", "100% b"):
        assert expected in outcome.out
    assert sorted(path.name for path in (folder / "out").iterdir()) == sorted(EXPORTS)
    assert load_run("blank.ldabcd").roles == {"x": "feature", "y": "feature", "kind": "label"}
    assert "\r" not in outcome.err  # no progress bar off a terminal


def test_json_is_all_that_is_printed_and_flags_reach_the_search(ldabcd, monkeypatch):
    piped = blobs().to_csv(index=False).encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
    outcome = ldabcd("run", "-", "--json", "--features", "x", "--beta", "5", "--save", "a.ldabcd")
    result = json.loads(outcome.out)
    assert result["parameters"]["beta"] == 5
    assert [column["name"] for column in result["columns"] if column["role"] == "feature"] == ["x"]
    assert list(range(40, 80)) in [cluster["members"] for cluster in result["clusters"]]
    assert result["labels"] == load_run("a.ldabcd").model.labels_.tolist()


def test_finding_nothing_is_a_success_that_prints_the_suggested_segments(ldabcd):
    outcome = ldabcd("run", "nothing_to_find")
    assert outcome.status == 0
    for words in ("No clear clusters", "not natural groups", "Segment 2: ", " of 12 agents"):
        assert words in outcome.out


def test_programs_get_the_evidences_answer_and_the_suggestion_apart(ldabcd, folder):
    found = json.loads(ldabcd("run", "nothing_to_find", "--json", "--out", "out", "--save", "a.ldabcd").out)
    assert (found["clusters"], set(found["labels"]), load_run("a.ldabcd").names) == ([], {-1}, [])
    auto = json.loads(ldabcd("run", "nothing_to_find", "--json", "--n-clusters", "auto").out)
    assert found["suggestion"] == {"segments": auto["clusters"], "labels": auto["labels"]}
    assert auto["suggestion"] is None and set(auto["labels"]) >= {0, 1} and -1 not in auto["labels"]
    assert all(0 <= segment["votes"] <= 1 for segment in auto["clusters"])

    rows = pd.read_csv("out/rows.csv")
    assert rows["cluster"].isna().all() and pd.read_csv("out/clusters.csv").empty
    assert rows["suggested segment"].tolist() == [f"Segment {label + 1}" for label in auto["labels"]]
    report = (folder / "out/report.html").read_text("utf-8")
    assert "not natural groups" in report and "--n-clusters auto" in report and " of 12 agents" in report


def test_ctrl_c_keeps_and_saves_what_was_found(ldabcd, monkeypatch):
    real, handler = run_command.make_run, signal.getsignal(signal.SIGINT)

    def press_on_first_cluster(table, roles, source, parameters, callback, scheduler):
        def watch(progress):
            if progress.clusters:
                signal.raise_signal(signal.SIGINT)
            return callback(progress)

        return real(table, roles, source, parameters, watch, scheduler)

    monkeypatch.setattr(run_command, "make_run", press_on_first_cluster)
    outcome = ldabcd("run", "iris", "--search", "uniform", "--save", "part.ldabcd")
    assert outcome.status == 130
    assert "stopped early" in outcome.out
    assert load_run("part.ldabcd").model.clusters_
    assert signal.getsignal(signal.SIGINT) is handler


def test_an_unreachable_scheduler_gets_a_message(ldabcd, monkeypatch):
    monkeypatch.setattr("ldabcd.engine.runners.connection.CONNECT_SECONDS", 0.1)
    with socket.socket() as deaf:  # holds a port without listening on it
        deaf.bind(("127.0.0.1", 0))
        outcome = ldabcd("run", "blobs.csv", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert outcome.status == 1
    assert "Cannot reach a Dask scheduler" in outcome.err


def test_help_lists_every_parameter_and_reading_option(ldabcd):
    text = ldabcd("run", "--help").out
    for name in (*PARAMETERS, *(option.name for option in fields(ReadOptions))):
        assert f"  {flag(name)}" in text
    theta = " ".join(text.rpartition("--theta X")[2].partition("--n-agents")[0].split())
    assert "valley between them" in theta and "The paper's searches:" in theta


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("run absent.csv", 1, "absent.csv"),
        ("run penguin", 1, "The samples are: penguins"),
        ("run empty.csv", 1, "empty"),
        ("run one.csv", 1, "at least 3 rows"),
        ("run blobs.ldabcd", 1, "ldabcd show blobs.ldabcd"),
        ("run iris --sheet a", 1, "takes no --sheet"),
        ("run blobs.csv --tau-expl 7", 1, "--tau-expl must be a number from"),
        ("run blobs.csv --beta nan", 1, "--beta must be"),
        ("run blobs.csv --label knid", 1, "Did you mean 'kind'?"),
        ("run blobs.csv --features x,y", 1, "spaces, not commas"),
        ("run blobs.csv --features x --label x", 1, "one role"),
        ("run blobs.csv --ignore x y kind", 1, "no numeric or categorical column"),
        ("run blobs.csv --decimal x", 1, "decimal mark"),
        ("run blobs.csv --save blobs.csv", 1, "would replace the file being read"),
        ("run rows.csv --out .", 1, "would replace the file being read"),
        ("run blobs.csv --out one.csv", 1, "is a file, not a folder"),
        ("run blobs.csv --save .", 1, "it is a folder"),
        ("run blobs.csv --out new --save new", 1, "Give --save another name"),
        ("run blobs.csv --bet 2", 2, "unrecognized arguments: --bet"),
        ("run blobs.csv --search best", 2, "invalid choice"),
        ("show blobs.csv", 1, "not a saved ldabcd run"),
        ("assign blobs.ldabcd one.csv", 1, "exactly one column for each of"),
        ("assign blobs.ldabcd blobs.csv --out blobs.csv", 1, "would replace the file being read"),
        ("assign blobs.ldabcd blobs.csv --out new.pdf", 1, ".csv, .xlsx or .parquet"),
        ("experiments none", 1, "Choose among"),
        ("experiments --seeds 0", 1, "at least 1 seed"),
        ("rnu blobs.csv", 2, "commands: run"),
        ("absent.csv", 1, "There is no file absent.csv"),
        ("--port 70000", 1, "from 1 to 65535"),
        ("--no-brow", 2, "unrecognized"),
    ],
)
def test_bad_input_gets_a_message_and_changes_no_file(ldabcd, folder, command, status, message):
    (folder / "empty.csv").touch()
    (folder / "one.csv").write_text("a,b\n1,2\n")
    blobs().to_csv("rows.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = ldabcd(*command.split())
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_show_prints_weak_candidates_on_request_and_exports(ldabcd):
    assert "Weak candidate 1" not in ldabcd("show", "blobs.ldabcd").out
    assert "Weak candidate 1: 20 rows" in ldabcd("show", "blobs.ldabcd", "--weak", "--out", "out").out
    assert pd.read_csv("out/clusters.csv")["size"].tolist() == [40, 40]


def test_assign_writes_csv_excel_or_json(ldabcd, folder):
    (folder / "new.csv").write_text("note;y;x\n=1;0,2;20,1\nb;-0,3;0,1\nc;90,5;90,5\n")
    lines = ldabcd("assign", "blobs.ldabcd", "new.csv").out.splitlines()
    assert [line.rsplit(",", 2)[0] for line in lines] == [
        "note,y,x,cluster,clusters,in Cluster 1,in Cluster 2,cluster confidence",
        '\'=1,"0,2","20,1",Cluster 2,Cluster 2,False,True,1.0',
        'b,"-0,3","0,1",Cluster 1,Cluster 1,True,False,1.0',
        'c,"90,5","90,5",,,False,False,',
    ]
    assert lines[0].endswith("second cluster,how unusual") and "Cluster 1,0." in lines[1]
    assert lines[3].endswith(",1.0")
    outcome = ldabcd("assign", "blobs.ldabcd", "new.csv", "--json", "--out", "new.xlsx")
    assert json.loads(outcome.out)["labels"] == [1, 0, -1]
    assert pd.read_excel("new.xlsx", engine="calamine")["in Cluster 2"].tolist() == [True, False, False]


def test_assign_keeps_the_runs_missing_marker(ldabcd, folder):
    run = blobs_run()
    run.source = Source("blobs.csv", False, {"missing": ["-999"], "separator": ";", "text_columns": ["kind"]})
    write_run("marked.ldabcd", run)
    (folder / "new.csv").write_text("x,y\n20,-999\n0,0\n")
    assert json.loads(ldabcd("assign", "marked.ldabcd", "new.csv", "--json").out)["labels"] == [1, 0]


def test_control_characters_in_users_text_never_reach_the_terminal(ldabcd):
    nasty = "\x1b]0;title\x07\x9b2J\r\n\u202e"
    table = blobs().replace({"a": nasty + "a"}).rename(columns={"x": nasty})
    write_run("nasty.ldabcd", blobs_run(table, features=[nasty, "y"], label="kind", names=[nasty, "b"]))
    commands = (["show", "nasty.ldabcd"], ["assign", "nasty.ldabcd", "blobs.csv"], ["run", "a", f"--{nasty}"])
    for command in commands:
        outcome = ldabcd(*command)
        assert "\\x1b]0;title\\x07" in outcome.out + outcome.err
        assert not set(outcome.out + outcome.err) & set("\x1b\x07\x9b\r\u202e")


def test_experiments_are_listed_and_run(ldabcd):
    assert [line.split()[0] for line in ldabcd("experiments", "--list").out.splitlines()] == [*EXPERIMENTS]
    (report,) = json.loads(ldabcd("experiments", "surfaces", "--seeds", "1", "--json").out).values()
    assert report["n_seeds"] == 1
    assert report["tables"]


def test_exports_call_a_cluster_unsteady_where_the_text_does(ldabcd):
    run = blobs_run()
    voted = (replace(c, votes=votes) for c, votes in zip(run.result.clusters, (8 / 12, 9 / 12), strict=True))
    write_run("voted.ldabcd", replace(run, result=replace(run.result, clusters=tuple(voted))))
    said = ["very strong evidence, but unsteady", "very strong evidence"]
    assert f"; {said[0]}; " in ldabcd("show", "voted.ldabcd", "--out", "out").out
    for table in (pd.read_csv("out/clusters.csv"), read_table("out/results.xlsx", sheet="Clusters")):
        assert table["standing"].tolist() == said and set(table["evidence"]) == {"very strong"}
    found = json.loads(ldabcd("show", "voted.ldabcd", "--json").out)
    assert [cluster["standing"] for cluster in found["clusters"]] == said


@pytest.mark.parametrize(("size", "blank", "is_offered"), [(40, 0, True), (60, 0, False), (40, 70, False)])
def test_clusters_that_leave_most_rows_out_point_to_the_suggested_groups(
    ldabcd, folder, size, blank, is_offered
):
    table = blobs().drop(columns="kind")
    table.iloc[len(table) - blank :] = None
    write_run("few.ldabcd", planted_run(table, table.index < size))
    printed = " ".join(ldabcd("show", "few.ldabcd", "--out", "out").out.split())
    report = (folder / "out/report.html").read_text("utf-8")
    for text, remedy in ((printed, "search with --n-clusters auto"), (report, "To get them, set <code>n_cl")):
        assert ("As most rows are in no cluster" in text) == (remedy in text) == is_offered


@pytest.mark.parametrize(("form", "order"), [("%d.%m.%Y", "day-first"), ("%Y-%m-%d", "year-first")])
def test_a_date_that_is_left_out_comes_with_the_flag_that_searches_it(ldabcd, form, order):
    days = pd.date_range("2024-01-01", periods=120).strftime(form)
    blobs().assign(**{"last order": days}).to_csv("dated.csv", index=False)
    assert f"--column-type 'last order={order}'" in ldabcd("run", "dated.csv").out
    printed = ldabcd("run", "dated.csv", "--column-type", f"last order={order}").out
    assert "Features: x, y, last order" in printed and "Dates were left out" not in printed


def test_the_order_of_dates_is_not_guessed_for_the_user(ldabcd):
    days = pd.date_range("2014-01-01", periods=120, freq="MS").strftime("%d/%m/%Y")
    blobs().assign(joined=days).to_csv("dated.csv", index=False)
    printed = " ".join(ldabcd("run", "dated.csv").out.split())
    assert "joined=day-first or --column-type joined=month-first" in printed
