import json
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ldabcd import LDABCD, load_sample, one_row_per, read_table
from ldabcd.cli import main
from ldabcd.data.roles import suggest_roles
from ldabcd.estimator import fitted_of, run_of
from ldabcd.export.report import report_html
from ldabcd.export.reproduce import python_code, saved_name, shell_command
from ldabcd.run.make import make_run
from ldabcd.run.record import PASTED, Source
from ldabcd.run.regroup import Regrouping, is_hand_made
from ldabcd.run.saved.file import write_run
from tests.planted import blobs


def sample_run():
    table = load_sample("wine")
    return make_run(table, suggest_roles(table), Source("wine", is_sample=True), {"random_state": 4})


def summed_sample_run():
    table = one_row_per(load_sample("customers"), "customer_id")
    return make_run(table, suggest_roles(table), Source("customers", is_sample=True), {"random_state": 0})


def awkward_file_run():
    """Names that a shell or a flag parser would trip on, reading options, changed roles and a drawn seed."""
    table = (
        blobs().rename(columns={"x": "-x $(echo 'a') \"b\"", "y": "it's, y"}).assign(idle=np.arange(120) % 7)
    )
    table.iloc[3, 0] = -999
    name = "-my file's.txt"
    Path(name).write_text("a title\n" + table.to_csv(sep="\t", decimal=",", index=False), "utf-8")
    options = {"separator": "\t", "decimal": ",", "skip_rows": 1, "header": True, "missing": ["-999,0", "?"]}
    table = read_table(name, **options)
    wanted = ("feature", "feature", "label", "ignored")
    roles = [replace(column, role=role) for column, role in zip(suggest_roles(table), wanted, strict=True)]
    parameters = {"beta": 4.5, "tau_cq": 1e-7, "metric": "manhattan", "assign_leftover": True}
    parameters["random_state"] = np.random.RandomState(1)
    return make_run(table, roles, Source(name, False, options), parameters)


def typed_file_run():
    """A code that is a category, and an order whose words hold commas, quotes and equals signs."""
    order = ('-1, "low"', "a=b", "top")
    table = blobs().drop(columns="kind").assign(floor=np.arange(120) % 3)
    table["t=1"] = np.array(order)[np.arange(120) // 7 % 3]
    table.to_csv("typed.csv", index=False)
    table = read_table("typed.csv")
    return make_run(
        table, suggest_roles(table, {2: "category", 3: order}), Source("typed.csv"), {"random_state": 0}
    )


def hand_made_run():
    run = sample_run()
    levels = Regrouping(run)
    run = levels.with_count(run, 4)
    split = next(filter(is_hand_made, (levels.split(run, key) for key in levels.keys(run))))
    assert "n_clusters=4" in python_code(run) and "--n-clusters 4" in shell_command(run)
    write_run(saved_name(split), split)
    return split


@pytest.mark.parametrize("make", [summed_sample_run, awkward_file_run, typed_file_run, hand_made_run])
def test_the_python_and_the_command_give_the_same_clusters(make, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run = make()
    expected = [(cluster.members.tolist(), cluster.cq) for cluster in run.result.clusters]
    assert len(expected) > 1

    names = {}
    exec(python_code(run), names)
    assert [(cluster.members.tolist(), cluster.cq) for cluster in names["model"].clusters_] == expected

    assert fitted_of(names["model"]).preparation == run.preparation

    # A real shell splits the words; running them here saves starting Python again.
    script = f"ldabcd() {{ printf '%s\\0' \"$@\"; }}\n{shell_command(run)} --json"
    assert main(subprocess.check_output(script, shell=True, text=True).split("\0")[:-1]) == 0
    printed = capsys.readouterr().out
    assert [(cluster["members"], cluster["cq"]) for cluster in json.loads(printed)["clusters"]] == expected
    assert set(run.result.notes) == set(json.loads(printed)["notes"])


def test_the_code_for_a_pasted_table_needs_only_the_saved_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = blobs().assign(f=np.repeat([6.0, 3, np.nan], 40))
    roles = [
        replace(column, role="weight") if column.name == "f" else column for column in suggest_roles(table)
    ]
    run = make_run(table, roles, Source(PASTED), {"random_state": 0})
    write_run(saved_name(run), run)
    exec(python_code(run), names := {})
    assert np.array_equal(names["model"].memberships_, run.result.memberships())
    assert sorted(names["model"].summary()["share"]) == pytest.approx([0, 1 / 3, 2 / 3])
    assert "\nldabcd run - " in shell_command(run) and "--weight f" in shell_command(run)


def test_a_log_that_was_summed_up_in_python_names_no_file():
    table = one_row_per(blobs()[["x", "y"]].assign(who=np.arange(120) // 2), "who")
    model = LDABCD(random_state=0).fit(table)
    run = run_of(model, table)
    exec(python_code(run), names := {"table": table})
    assert np.array_equal(names["model"].labels_, model.labels_)
    assert "ldabcd run " not in report_html(run)
