"""A few wild cells must not change the groups among the other rows."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from ldabcd import LDABCD, load_sample

PENGUINS = load_sample("penguins").dropna().reset_index(drop=True)
MEASURES = PENGUINS.filter(regex="_mm|_g").astype(float)


@pytest.mark.parametrize("factor, n_cells", [(10, 8), (0.1, 4), (0.1, 8), (1000, 12)])
def test_slipped_decimal_points_are_named_and_leave_the_species(factor, n_cells):
    rows = np.random.default_rng(0).choice(len(MEASURES), n_cells, replace=False)
    table = MEASURES.copy()
    table.loc[rows, "bill_length_mm"] *= factor
    with pytest.warns(UserWarning, match=rf"decimal point or unit in bill_length_mm \({n_cells} cells"):
        labels = LDABCD(random_state=0).fit(table).labels_
    assert adjusted_rand_score(PENGUINS.species.drop(rows), np.delete(labels, rows)) > 0.9


@pytest.mark.filterwarnings("ignore:Check the decimal point")
@pytest.mark.parametrize("seed", range(3))
def test_three_wild_cells_in_each_column_leave_the_species(seed):
    rows = np.random.default_rng(seed).choice(len(MEASURES), (4, 3), replace=False)
    table = MEASURES.copy()
    for column, own in zip(table, rows, strict=True):
        table.loc[own, column] *= 10
    model = LDABCD(random_state=0).fit(table)
    assert len(model.clusters_) == 3
    assert adjusted_rand_score(PENGUINS.species.drop(rows.ravel()), np.delete(model.labels_, rows)) > 0.9
