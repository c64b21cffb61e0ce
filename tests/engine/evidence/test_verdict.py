import re

import numpy as np
import pytest

from ldabcd.engine.evidence.calibration import LOG_TRIES, evidence_of, least_strong_z
from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.evidence.verdict import Evidence


@pytest.mark.parametrize("test", LOG_TRIES)
def test_the_sentences_odds_are_true_and_agree_with_the_verdict(test):
    verdicts = set()
    for z in np.arange(0, 12, 0.05):
        evidence = evidence_of(test, Valley(z, 3, 40), 0.0)
        verdicts.add(evidence.verdict)
        odds = re.search(r"fewer than 1 in ([\d,]+)", evidence.sentence)
        assert bool(odds) == (z > least_strong_z(test)) == (evidence.kind != "cut")
        assert bool(odds) == (evidence.verdict != "weak")
        if odds:
            tables = int(odds[1].replace(",", ""))
            assert evidence.chance <= 1 / tables
            assert (tables >= 10_000) == (evidence.verdict == "very strong")
    assert verdicts == {"weak", "strong", "very strong"}


def test_a_moderate_verdict_claims_no_odds():
    evidence = Evidence("overlap", 2.2, 0.3, 12, 25, True, "saddle")
    assert evidence.verdict == "moderate"
    assert "could be chance" in evidence.sentence and "1 in" not in evidence.sentence


@pytest.mark.parametrize(
    ("test", "observed", "kind", "words"),
    [
        ("straight", 0, "gap", "No rows lie in the gap"),
        ("straight", 1, "gap", "Only 1 row lies in the gap"),
        ("saddle", 50, "overlap", "touches its neighbours, but only 50 rows"),
        ("replicas", 0, "overlap", "same values and correlations"),
    ],
)
def test_only_a_nearly_empty_valley_is_called_a_gap(test, observed, kind, words):
    evidence = evidence_of(test, Valley(20, observed, 100), 0.0)
    assert evidence.kind == kind and words in evidence.sentence
