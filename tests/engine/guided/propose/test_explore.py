import numpy as np
import pytest

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import Candidate
from ldabcd.engine.guided.propose.ball import fit_ball
from ldabcd.engine.guided.propose.explore import find_again
from tests.engine.stages import SETTINGS, seen


@pytest.mark.parametrize(("rows", "has_evidence"), [(200, True), (12, False)])
def test_an_agent_finds_a_ball_again_only_with_evidence(rows, has_evidence):
    rng = np.random.default_rng(0)
    X = rng.uniform(size=(2 * rows + 100, 5))
    X[:rows, :3] = rng.normal(0.5, 0.01, (rows, 3))
    sample = seen(X)[1]
    ball = fit_ball(sample, np.arange(rows))
    assert ball.members[:rows].mean() > 0.9 > 10 * ball.members[rows:].mean()
    candidate = Candidate(ball.members, ball.tightness, ball.tightness, ball.tightness, Evidence(), ())
    assert [find_again(sample, [candidate], SETTINGS, [agent]) for agent in range(4)] == [[has_evidence]] * 4
