import math

import pytest

from ldabcd.engine.evidence import calibration
from ldabcd.engine.evidence.calibration import chance_of, evidence_of
from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.tuning import NATS


@pytest.mark.parametrize(
    ("score", "rank"), [(-0.1, 200), (0, 5), (1, 5), (1.5, 4), (2, 4), (2.5, 2), (9, 1), (math.inf, 1)]
)
def test_a_chance_is_the_scores_rank_among_the_calibrations_tables(score, rank, monkeypatch):
    monkeypatch.setattr(calibration, "_CALIBRATION", {"tables": 199, "scores": [1, 2, 2, 8]})
    assert chance_of(score) == rank / 200


def test_the_shipped_scores_rise_and_no_test_claims_more_than_they_can_show():
    tables, scores = (calibration._CALIBRATION[key] for key in ("tables", "scores"))
    assert scores == sorted(scores) and 0 < len(scores) < tables
    assert min(evidence_of(test, Valley(1e6, 0, 50), 0).chance for test in NATS) == 1 / (tables + 1)


@pytest.mark.parametrize("test", NATS)
def test_a_faint_valley_or_one_among_very_many_tries_claims_nothing(test):
    assert evidence_of(test, Valley(6, 3, 40), 0).strong
    for z, log_tries in [(1.5, 0), (-6, 0), (6, 18)]:
        evidence = evidence_of(test, Valley(z, 3, 40), log_tries)
        assert (evidence.kind, evidence.chance, evidence.verdict) == ("cut", 1, "weak")
        assert "1 in" not in evidence.sentence


@pytest.mark.parametrize(
    ("chance", "odds", "verdict"),
    [
        (1e-9, "1,000", "very strong"),
        (0.001, "1,000", "very strong"),
        (0.0011, "500", "strong"),
        (0.006, "100", "strong"),
        (0.02, "50", "strong"),
    ],
)
def test_the_odds_in_words_are_never_longer_than_the_chance(chance, odds, verdict):
    evidence = Evidence("gap", 6, chance, 2, 40, True, "saddle", 300)
    assert evidence.verdict == verdict and f"At most 1 in {odds} simulated" in evidence.sentence
    assert "about 40 of the 300 rows" in evidence.sentence


def test_a_saved_verdict_from_replicas_says_what_was_compared():
    assert "same values and correlations" in Evidence("overlap", 5, 0.01, 9, 12, True, "replicas").sentence


def test_a_moderate_verdict_claims_no_odds():
    evidence = Evidence("overlap", 2.2, 0.3, 12, 25, True, "saddle")
    assert evidence.verdict == "moderate"
    assert "could be chance" in evidence.sentence and "1 in" not in evidence.sentence


@pytest.mark.parametrize(
    ("test", "observed", "kind", "words"),
    [
        ("saddle", 0, "gap", "No rows lie in the gap"),
        ("saddle", 1, "gap", "Only 1 row lies in the gap"),
        ("saddle", 50, "overlap", "touches its neighbours, but only 50 rows"),
    ],
)
def test_only_a_nearly_empty_valley_is_called_a_gap(test, observed, kind, words):
    evidence = evidence_of(test, Valley(20, observed, 100, observed / 100), 0.0)
    assert evidence.kind == kind and words in evidence.sentence


@pytest.mark.parametrize(("observed", "kind"), [(10, "gap"), (64, "overlap")])
def test_a_gap_is_one_by_the_figures_shown_however_narrow_the_peaks_beside_it(observed, kind):
    evidence = evidence_of("ball", Valley(9.0, observed, 90, 0.1, 2000), 0.0)
    assert (evidence.kind, evidence.is_plain_valley) == (kind, True)
    assert ("in the gap" in evidence.sentence) == (kind == "gap")
