"""The dither follows the step in which a value was recorded."""

import numpy as np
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
