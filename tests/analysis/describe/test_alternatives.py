from types import SimpleNamespace

import numpy as np
import pytest

from ldabcd.analysis.describe.alternatives import pc_label, stand_in_sentence
from ldabcd.model.cluster import PC

COLUMNS = ("a", "b", "c", "d")


def cluster_with(*pcs):
    """The first PC is the cluster's own. A fifth number is a PC's recovery."""
    made = [PC(np.array(pc[:4], float), 1, 0.5, 1, pc[4] if len(pc) > 4 else 1) for pc in pcs]
    return SimpleNamespace(size=40, weak=False, pcs=made, weights=made[0].weights, features=made[0].features)


@pytest.mark.parametrize(
    ("pcs", "expected"),
    [
        ([(0, 1, 0, 0)], "One column, b, defines"),
        ([(1, 1, 0, 1)], "rests on a, b and d together"),
        ([(1, 1, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0)], "Either a or b alone is enough"),
        ([(1, 1, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0, 0.4)], "The column a alone is enough"),
        (
            [(1, 1, 1, 1), (1, 1, 0, 0), (1, 0, 1, 0), (1, 0, 0, 1)],
            "Once a is in use, b, c and d can stand in",
        ),
        ([(1, 1, 1, 1), (1, 1, 0, 0), (0, 0, 1, 1)], "c and d can stand in for a and b"),
        ([(1, 0.1, 0.6, 0.2), (0.9, 0.7, 0.1, 0.1)], "All of them lean on a."),
    ],
)
def test_the_sentence_follows_the_pcs(pcs, expected):
    assert expected in stand_in_sentence(cluster_with(*pcs), COLUMNS)


def test_a_label_names_the_heaviest_columns_that_fit():
    weights = np.array([0.2, 0, 1, 0.1])
    assert pc_label(weights, COLUMNS) == "c + a + d"
    assert pc_label(weights, [name * 60 for name in COLUMNS]) == "c" * 60 + " + 2 more"


def test_no_column_is_said_to_pick_out_the_whole_table():
    cluster = cluster_with((1, 1, 0, 0), (1, 0, 0, 0))
    assert "enough" in stand_in_sentence(cluster, COLUMNS, 41)
    assert stand_in_sentence(cluster, COLUMNS, 40).startswith("This group holds every row")
