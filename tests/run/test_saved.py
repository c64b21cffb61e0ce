import dataclasses
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD, InputError, load_run, load_sample, save_run
from ldabcd.data import limits
from ldabcd.data.roles import suggest_roles
from ldabcd.estimator import fitted_of, run_of
from ldabcd.run.make import make_run
from ldabcd.run.record import Run, Source
from ldabcd.run.saved import archive, file
from ldabcd.run.saved.file import read_run, run_bytes, write_run
from tests.planted import blobs, blobs_run


@pytest.fixture(scope="module")
def fitted():
    table = blobs()
    return LDABCD(random_state=np.int64(3), features=["x", "y"]).fit(table), table


def assert_same(restored, original, path="run"):
    """Field by field, so that a field that the format forgets fails here."""
    if isinstance(original, pd.DataFrame):
        pd.testing.assert_frame_equal(restored, original)
    elif dataclasses.is_dataclass(original):
        assert type(restored) is type(original), path
        for field in dataclasses.fields(original):
            if field.name not in ("kept_scorer", "score", "fullness"):  # the last two serve only the search
                assert_same(
                    getattr(restored, field.name), getattr(original, field.name), f"{path}.{field.name}"
                )
        if isinstance(original, Run):
            assert_same(restored.scorer.arrays(), original.scorer.arrays(), "scorer")
    elif isinstance(original, dict):
        assert restored.keys() == original.keys(), path
        for key in original:
            assert_same(restored[key], original[key], f"{path}[{key}]")
    elif isinstance(original, frozenset):
        assert restored == original, path
    elif isinstance(original, tuple | list):
        for one, other in zip(restored, original, strict=True):
            assert_same(one, other, path)
    else:
        np.testing.assert_equal(restored, original, path)


def altered(content, change=lambda manifest: None, parts=None):
    """The file with its manifest changed in place, and some parts replaced."""
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        entries = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(entries["run.json"])
    change(manifest)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as target:
        for name, part in (entries | {"run.json": json.dumps(manifest)} | (parts or {})).items():
            target.writestr(name, part)
    return buffer.getvalue()


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("sample", "parameters"),
    [
        ("penguins", {"metric": "manhattan", "assign_leftover": True}),
        ("penguins", {"n_clusters": 6}),
        ("hidden_groups", {}),
        ("hidden_groups", {"n_clusters": 2}),
        ("nothing_to_find", {}),
        ("nothing_to_find", {"n_clusters": "auto"}),
        ("iris", {"search": "uniform", "max_pcs": 3, "scaling": "log"}),
    ],
)
def test_every_field_of_a_searched_run_comes_back(sample, parameters):
    table = load_sample(sample)
    roles = [
        dataclasses.replace(r, role="feature") if r.name == "island" else r for r in suggest_roles(table)
    ]
    source = Source("données.csv", False, {"separator": ";", "missing": ["-999"]})
    run = make_run(table, roles, source, parameters | {"random_state": 0})
    run.names = [f"=«{name}»" for name in run.names]
    restored = read_run(run_bytes(run))
    if found := run.result.supported:  # a file holds one hierarchy, which both levels then share
        found = dataclasses.replace(found, hierarchy=run.result.hierarchy)
        run = dataclasses.replace(run, result=dataclasses.replace(run.result, supported=found))
    assert_same(restored, run)


def test_a_reopened_model_predicts_and_refits_alike(fitted, tmp_path):
    model, table = fitted
    names = [f"group {number}" for number in range(len(model.clusters_))]
    save_run(tmp_path / "run.ldabcd", model, table, names)
    saved = load_run(tmp_path / "run.ldabcd")
    assert saved.names == names
    assert saved.roles["x"] == "feature" != saved.roles["kind"]
    new = blobs(seed=1)[["y", "x"]]
    assert (model.predict(new) >= 0).mean() > 0.8
    np.testing.assert_array_equal(saved.model.predict_memberships(new), model.predict_memberships(new))
    np.testing.assert_array_equal(saved.model.fit(saved.table).labels_, model.labels_)


def test_export_uses_the_names_as_changed(tmp_path):
    write_run(tmp_path / "run.ldabcd", blobs_run())
    saved = load_run(tmp_path / "run.ldabcd")
    saved.names[1] = "east"
    saved.export(tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/clusters.csv").name.tolist() == ["Cluster 1", "east"]


def test_a_model_of_an_array_is_saved_with_the_seed_that_it_drew(tmp_path):
    matrix = blobs()[["x", "y"]].to_numpy()
    model = LDABCD(random_state=np.random.RandomState(0)).fit(matrix)
    save_run(tmp_path / "run.ldabcd", model, matrix)
    reopened = load_run(tmp_path / "run.ldabcd").model
    np.testing.assert_array_equal(reopened.predict(matrix), model.labels_)
    np.testing.assert_array_equal(reopened.fit(matrix).labels_, model.labels_)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda model, table: (LDABCD(), table), "fit"),
        (lambda model, table: (table, model), "LDABCD model"),
        (lambda model, table: (model, table[:50]), "has 50 rows"),
        (lambda model, table: (model, table[["y", "x", "kind"]]), "column names"),
        (lambda model, table: (model, table[::-1]), "same order"),
        (lambda model, table: (model, table, []), "0 names"),
        (lambda model, table: (model, table, ["a"] * len(model.clusters_)), "name of its own"),
    ],
)
def test_save_run_refuses_what_would_be_saved_wrongly(fitted, tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        save_run(tmp_path / "run.ldabcd", *arguments(*fitted))
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    path = tmp_path / "run.ldabcd"
    path.write_bytes(b"old")

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(file, "store_result", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_run(path, blobs_run())
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {"run.ldabcd": b"old"}


def test_a_newer_file_asks_for_an_upgrade():
    with pytest.raises(InputError, match=r"newer ldabcd.*Upgrade"):
        read_run(altered(run_bytes(blobs_run()), lambda manifest: manifest.update(version=99, table=None)))


def test_other_files_are_not_taken_for_runs(tmp_path):
    blobs().to_excel(tmp_path / "book.xlsx")
    for content in (b"", b"a,b\n1,2\n", (tmp_path / "book.xlsx").read_bytes()):
        with pytest.raises(InputError, match="not a saved ldabcd run"):
            read_run(content)
    with pytest.raises(InputError, match="Cannot open"):
        load_run(tmp_path / "absent.ldabcd")


def test_a_cut_or_a_changed_byte_is_noticed_or_changes_nothing():
    run = blobs_run()
    content = run_bytes(run)
    refused = 0
    for place in range(3, len(content), len(content) // 150):
        with pytest.raises(InputError, match="damaged"):
            read_run(content[:place])
        try:
            restored = read_run(content[:place] + bytes([content[place] ^ 0x5A]) + content[place + 1 :])
        except InputError:
            refused += 1
        else:
            assert_same(restored, run)
    assert refused > 75


@pytest.mark.parametrize(
    ("field", "array"),
    [
        ("members", np.array([0, 120])),
        ("members", np.array([-1])),
        ("weights", np.ones(2)),
        ("weights", np.array([{}, {}, {}], object)),  # NumPy pickles this
    ],
)
def test_arrays_that_do_not_fit_the_table_are_refused(field, array):
    def point_at_it(manifest):
        manifest["result"]["clusters"][0][field] = "other.npy"

    with pytest.raises(InputError, match="damaged"):
        read_run(altered(run_bytes(blobs_run()), point_at_it, {"other.npy": npy(array)}))


@pytest.mark.parametrize("count", [None, 1, 5])
def test_a_hierarchy_is_reopened_whole_at_any_level_and_places_new_rows_alike(count, tmp_path):
    table, new = blobs(), blobs(seed=1)
    model = LDABCD(n_clusters=count, random_state=0, features=["x", "y"]).fit(table)
    save_run(tmp_path / "run.ldabcd", model, table)
    reopened = load_run(tmp_path / "run.ldabcd").model
    result = fitted_of(reopened).result
    assert len(list(result.hierarchy.supported_leaves())) == len((result.supported or result).clusters) == 3
    assert (reopened.n_clusters, len(result.clusters)) == (count, count or 3)
    assert_same(result, fitted_of(model).result)
    np.testing.assert_array_equal(reopened.predict(new), model.predict(new))


@pytest.fixture(scope="module")
def with_hierarchy(fitted):
    return run_bytes(run_of(*fitted))


@pytest.mark.parametrize(
    ("field", "array"),
    [
        ("dimensions", np.array([0, 2])),
        ("origin", np.zeros(3)),
        ("axes", np.zeros((3, 2))),
        ("prototypes", np.zeros((3, 5))),
        ("prototypes", np.zeros((0, 2))),
        ("part_of", np.array([0, 1, 3])),
        ("whiteners", np.zeros((3, 2))),
        ("penalties", np.zeros(1)),
        ("means", np.zeros((3, 1))),
        ("reach", np.zeros(2)),
    ],
)
def test_a_damaged_divider_is_refused(with_hierarchy, field, array):
    def point_at_it(manifest):
        manifest["result"]["dividers"][0][field] = "other.npy"

    with pytest.raises(InputError, match="damaged"):
        read_run(altered(with_hierarchy, point_at_it, {"other.npy": npy(array)}))


DAMAGE = {
    "no root": lambda result: result["groups"].pop(""),
    "a half missing": lambda result: result["groups"].pop("1"),
    "a supported leaf": lambda result: result["groups"][max(result["groups"], key=len)].update(
        supported=True
    ),
    "no dividers": lambda result: result.update(dividers=[]),
    "an unknown divider": lambda result: result["groups"]["0"]["step"].update(divider=-1),
    "an unknown part": lambda result: result["groups"]["0"]["step"].update(parts=[3]),
    "a cluster's unknown part": lambda result: result["clusters"][0]["region"]["steps"][0].update(parts=[-1]),
    "a cluster's unknown group": lambda result: result["clusters"][0].update(key="01" * 20),
    "too many votes": lambda result: result["clusters"][0].update(votes=1.5),
    "a half with no step": lambda result: result["groups"]["1"].update(step=None),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_group_is_refused(with_hierarchy, damage):
    assert read_run(altered(with_hierarchy)).result.hierarchy.supported
    with pytest.raises(InputError, match="damaged"):
        read_run(altered(with_hierarchy, lambda manifest: DAMAGE[damage](manifest["result"])))


@pytest.mark.parametrize(
    "limit", ["MAX_UNPACKED_BYTES", "MAX_JSON_BYTES", "MAX_ENTRIES", "MAX_MANIFEST_VALUES"]
)
def test_a_run_past_a_limit_is_neither_opened_nor_written(monkeypatch, limit):
    content = run_bytes(blobs_run())
    monkeypatch.setattr(archive, limit, 10)
    for action in (lambda: read_run(content), lambda: run_bytes(blobs_run())):
        with pytest.raises(InputError, match="over the limit"):
            action()


@pytest.mark.parametrize("part", ["run.json", "cells.json"])
@pytest.mark.parametrize("value", [b"[],", b"0,"])
def test_json_that_would_fill_the_memory_is_refused_unparsed(monkeypatch, part, value):
    def point_at_it(manifest):
        manifest["table"]["columns"][0] = {"type": "objects", "values": "cells.json"}

    content = altered(run_bytes(blobs_run()), point_at_it, {part: b"[" + value * 1000 + b"broken"})
    monkeypatch.setattr(limits, "MAX_JSON_CONTAINERS", 1000)
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    with pytest.raises(InputError, match=f"{part} holds too many values"):
        read_run(content)
