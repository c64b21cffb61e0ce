import math
from types import SimpleNamespace

import pytest

from ldabcd.analysis.levels import evidence_text, standing_text
from ldabcd.engine.evidence.verdict import Evidence

GAP = Evidence("gap", 9, 0.0007, observed=0, expected=40, strong=True)


@pytest.mark.parametrize(
    ("evidence", "votes", "standing"),
    [
        (GAP, 9 / 12, "very strong evidence"),
        (GAP, math.nan, "very strong evidence"),
        (GAP, 8 / 12, "very strong evidence, but unsteady"),
        (Evidence(), 9 / 12, "recurs, but no gap shown"),
        (Evidence(), 8 / 12, "may be chance"),
    ],
)
def test_a_cluster_that_many_agents_missed_is_called_unsteady_however_plain_its_gap(
    evidence, votes, standing
):
    cluster = SimpleNamespace(evidence=evidence, votes=votes)
    assert standing_text(cluster) == standing
    assert ("another seed" in evidence_text(cluster)) == standing.endswith("unsteady")
