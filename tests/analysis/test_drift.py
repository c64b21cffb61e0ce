import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.drift import UNWEIGHTED, Drift, share_texts, shift_sentences
from ldabcd.errors import InputError
from ldabcd.run.make import model_of
from tests.planted import blobs, blobs_run, planted_run, with_roles


def drift_of(run, table, **options):
    return Drift(run, table, model_of(run).predict_memberships(table), **options)


def population(seed, rows=600):
    rng = np.random.default_rng(seed)
    numbers = {name: rng.normal(50, 10, rows).round(1) for name in ("x", "y", "z")}
    return pd.DataFrame(numbers | {"plan": rng.choice(["basic", "gold", "trial"], rows)})


def test_shares_before_and_after():
    drift = drift_of(blobs_run(), blobs().iloc[30:80])
    shares = drift.shares
    assert shares["rows"].to_dict() == {0: 40, 1: 40, -1: 40}
    assert shares["new share"].to_dict() == pytest.approx({0: 0.2, 1: 0.8, -1: 0})
    assert shares["change"].tolist() == pytest.approx((shares["new share"] - 1 / 3).tolist())
    assert share_texts(drift)["More than chance"].tolist() == ["no", "yes", "yes"]


def test_shares_are_weighted_only_if_both_tables_are():
    table = blobs().assign(w=np.repeat([6.0, 3, 1], 40))
    run = with_roles(blobs_run(table), w="weight")
    both = drift_of(run, table.assign(w=np.repeat([1.0, 1, 2], 40))).shares
    assert both[["share", "new share"]].to_numpy() == pytest.approx(
        np.array([[0.6, 0.25], [0.3, 0.25], [0.1, 0.5]])
    )
    one = drift_of(run, blobs())
    assert one.shares["share"].tolist() == pytest.approx([1 / 3] * 3) and one.notes == [UNWEIGHTED]


def test_columns_that_shifted_are_named_and_no_other():
    before, after = population(0), population(1)
    run = planted_run(before, before.x > 50)
    assert not any(drift_of(run, population(seed)).columns["shifted"].any() for seed in range(1, 11))
    after = after.assign(
        x=after.x + 8, y=after.y.mask(after.index < 150), plan=after.plan.replace("trial", "free")
    )
    drift = drift_of(run, after[["plan", "z", "y", "x"]])
    found = drift.columns
    assert found["shifted"].to_dict() == {"x": True, "y": True, "plan": True, "z": False}
    cut = float(found.loc["x", "where"].removeprefix("≤ "))
    assert found.loc["x", ["share", "new share"]].tolist() == pytest.approx(
        [(t.x <= cut).mean() for t in (before, after)]
    )
    assert float(found.loc["x", "new median"]) == pytest.approx(after.x.median(), abs=0.1)
    assert found.loc["plan", "where"] in ("= trial", "= free")
    assert any(
        text.startswith("y is blank in 25% of rows, against 0% before") for text in shift_sentences(drift)
    )


def test_a_slight_change_among_very_many_rows_is_no_shift():
    before, after = population(0, 40_000), population(1, 40_000)
    run = planted_run(before, features=["x"])
    assert not drift_of(run, after.assign(x=after.x + 0.7)).columns["shifted"].any()


def test_rows_are_followed_by_their_identifier():
    table = blobs().assign(id=np.arange(120))
    run = with_roles(blobs_run(table), id="identifier")
    later = (
        table.iloc[:80]
        .assign(id=[*range(40, 50), *range(10, 40), *range(200, 205), *range(50, 85)])
        .astype({"id": str})
    )
    assert drift_of(run, later[::-1]).moves().to_dict("index") == {
        "Cluster 1": {"Cluster 1": 30, "Cluster 2": 0, "Gone": 10},
        "Cluster 2": {"Cluster 1": 10, "Cluster 2": 30, "Gone": 0},
        "No cluster": {"Cluster 1": 0, "Cluster 2": 5, "Gone": 35},
        "New": {"Cluster 1": 0, "Cluster 2": 5, "Gone": 0},
    }
    assert list(drift_of(run, later, is_sample=True).moves()) == ["Cluster 1", "Cluster 2"]
    with pytest.raises(InputError, match="'7' more than once in the new table"):
        drift_of(run, table.assign(id=7)).moves()
    with pytest.raises(InputError, match="an identifier column"):
        drift_of(run, blobs()).moves()
