import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_moons

from ldabcd import LDABCD, InputError, load_run, save_run
from ldabcd.cli import main
from ldabcd.estimator import run_of
from ldabcd.run.make import model_of
from ldabcd.run.rowless import without_rows
from ldabcd.run.saved.file import read_run, run_bytes, write_run
from tests.planted import blobs, blobs_run, planted_run


def moons_run():
    """Shapes that only some of their rows describe."""
    table = pd.DataFrame(make_moons(600, noise=0.04, random_state=0)[0], columns=["x", "y"])
    return run_of(LDABCD(n_clusters=2, random_state=0, n_jobs=1).fit(table), table)


def kept_rows(run, content):
    """How many points in the file are rows of the run, as prepared or as a divider sees them."""
    values = run.space.values
    dividers = {s.divider for c in run.result.clusters for s in getattr(c.region, "steps", ())}
    seen = [(values[:, d.dimensions] - d.origin, d.axes) for d in dividers]
    rows = np.vstack(
        [values, *(v if a is None else v @ a for v, a in seen if (v if a is None else a).shape[1] == 2)]
    )
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        arrays = [np.load(io.BytesIO(archive.read(n))) for n in archive.namelist() if n.endswith(".npy")]
    points = np.vstack([a for a in arrays if a.ndim == 2 and a.shape[1] == 2])
    return int((np.abs(points[:, None] - rows).max(axis=2).min(axis=1) < 1e-6).sum())


@pytest.mark.parametrize("make", [blobs_run, moons_run])
def test_it_assigns_alike_and_holds_no_row(make):
    run = make()
    content = run_bytes(without_rows(run)[0])
    assert kept_rows(run, run_bytes(run)) > 0 == kept_rows(run, content)
    placed = model_of(read_run(content)).predict_memberships(run.table)
    assert (placed == run.result.memberships()).all(axis=1).mean() >= 0.99


def test_no_cell_of_another_column_is_kept():
    table = blobs().assign(name=pd.Categorical([f"secret {n}" for n in range(120)]))
    table.index, table.attrs = table["name"], {"note": "secret"}
    with zipfile.ZipFile(io.BytesIO(run_bytes(without_rows(blobs_run(table))[0]))) as archive:
        assert not any(b"secret" in archive.read(name) for name in archive.namelist())


def test_rows_that_change_cluster_are_counted():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)), columns=["x", "y"])
    run = planted_run(table, np.arange(300) % 2 == 0)
    bare, warning = without_rows(run)
    moved = (model_of(bare).predict_memberships(table) != run.result.memberships()).sum()
    assert moved and f"{moved} of 300" in warning and warning in bare.result.notes


def test_a_cluster_that_would_give_its_rows_away_is_refused():
    with pytest.raises(InputError, match="Cluster 1 has fewer than 5 rows"):
        without_rows(planted_run(blobs(), np.arange(120) < 2, features=["x", "y"]))


def test_whatever_needs_rows_says_so(tmp_path, capsys):
    write_run(path := tmp_path / "bare.ldabcd", without_rows(blobs_run())[0])
    saved, table = load_run(path), blobs()
    model = saved.model
    assert model.sizes_.tolist() == [40, 40]
    assert model.drift(table[:80])["new share"].tolist() == [0.5, 0.5, 0]
    needing_rows = [
        model.summary,
        model.profile,
        model.plot,
        lambda: model.outcomes(table.x),
        lambda: model.drift(table, "column"),
        lambda: saved.export(tmp_path),
        lambda: save_run(path, model, table),
    ]
    for call in needing_rows:
        with pytest.raises(InputError, match="saved without them"):
            call()
    with pytest.raises(AttributeError, match="saved without its rows"):
        model.labels_  # noqa: B018
    assert main(["show", str(path)]) == 0 and "Cluster 2: 40 rows" in capsys.readouterr().out
    assert main(["show", str(path), "--json"]) == 1 and "saved without them" in capsys.readouterr().err
