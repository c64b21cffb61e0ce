"""The dither follows the step in which a value was recorded, and relevance what sets rows apart."""

import numpy as np
import pandas as pd
import pytest

from ldabcd.data.inputs import as_table
from ldabcd.data.prepare import prepare
from ldabcd.engine.points.sample import Sample


@pytest.mark.parametrize(("on_tens", "is_heap"), [(5, False), (12, True)])
def test_only_a_heap_beyond_chance_steps_to_the_next_heap(on_tens, is_heap):
    values = np.arange(1, 600)
    column = np.repeat(values, np.where(values % 10, 1, on_tens))
    sample = Sample.of(prepare(as_table(column[:, None] + 0.5), [0], "none", "euclidean")[1], 0)
    widths = sample.dither[:, 0]
    assert np.isclose(widths[column == 300][0], 10 * widths[column == 301][0], rtol=0.01) == is_heap


@pytest.mark.parametrize("seed", range(3))
def test_a_category_is_relevant_if_a_set_of_its_levels_is_and_not_by_chance(seed):
    rng = np.random.default_rng(seed)
    city, other = rng.integers(0, 24, (2, 300))
    table = pd.DataFrame({"city": city, "other": other}).map("place {}".format)
    table["seldom known"] = table.other.sample(frac=1, random_state=0).to_numpy()
    table.loc[np.flatnonzero(city < 12)[3:], "seldom known"] = None
    sample = Sample.of(prepare(as_table(table), [0, 1, 2], "auto", "euclidean")[1], 0)
    relevance = sample.relevance(np.flatnonzero(city < 12))
    assert relevance[sample.owner == 0].max() > 0.99
    assert relevance[sample.owner > 0].max() < 0.15
