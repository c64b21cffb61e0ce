"""A Dask DataFrame without a cluster. The tests of the runners have one."""

import numpy as np
import pytest

from ldabcd import LDABCD, InputError, load_run, save_run
from tests.stream.tables import shop

dd = pytest.importorskip("dask.dataframe")


def test_members_are_of_the_sample_and_sizes_and_lazy_labels_of_all_rows():
    table = shop()
    frame = dd.from_pandas(table, npartitions=5)
    frame = frame[(frame.id < 800) | (frame.id >= 1600)]  # which empties a partition
    table, model = table.drop(range(800, 1600)), LDABCD(random_state=0)
    labels = model.fit_predict(frame)
    assert isinstance(labels, dd.Series)
    labels = labels.compute()
    assert labels.index.equals(table.index) and np.array_equal(labels, model.predict(table))
    assert len(model.sample_) == pytest.approx(400, abs=10)
    assert np.array_equal(labels[model.sample_.index], model.labels_)
    assert model.n_rows_ == 3200 and sorted(model.sizes_) == pytest.approx([1334, 1866], rel=0.05)
    assert model.sizes_.tolist() == model.predict_memberships(frame).sum().compute().tolist()
    with pytest.raises(InputError, match="each of: spend"):
        model.predict(frame.drop(columns="spend"))

    save_run("shop.ldabcd", model, frame)
    saved = load_run("shop.ldabcd")
    assert saved.table.id.tolist() == model.sample_.id.tolist()
    assert saved.model.sizes_.tolist() == model.sizes_.tolist()
    assert model.fit(table[::10]).sample_ is None


def test_the_suggested_groups_cover_every_row():
    model = LDABCD(n_clusters="auto", random_state=0).fit(dd.from_pandas(shop(), npartitions=3))
    assert sorted(model.sizes_) == [1334, 2666] and model.compare_counts().index[0] == 2
