"""Reads descriptions and rules back as a user would, and checks every figure against the table."""

import re

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe, traits
from tests.planted import planted_run

NUMBER = r"-?[\d,.]*\d"
RANGE = rf"({NUMBER})(?: to ({NUMBER}))?"


def mixed_table(seed):
    """Columns of every kind, each tied to the cluster by its own amount, with blanks that differ by side."""
    rng = np.random.default_rng(seed)
    n = 10_000 if seed % 25 == 0 else int(rng.integers(60, 500))
    inside = rng.random(n) < rng.uniform(0.1, 0.9)

    def trait():
        shift, spread = rng.choice([0, 0, 0.5, -1, 3]), rng.choice([1, 1, 1, 0.15, 4])
        return np.where(inside, rng.normal(shift, spread, n), rng.normal(size=n))

    def words(*levels):
        return np.array(levels, object)[np.digitize(trait(), np.linspace(-1, 1, len(levels) - 1))]

    table = pd.DataFrame(
        {
            "length": trait() * 10.0 ** rng.integers(-1, 5),
            "income": np.exp(9 + trait() / 2).round(),
            "rating": np.clip(3 + trait(), 1, 5).round(),
            "visits": rng.poisson(np.exp(np.minimum(trait(), 4) - 1.5)),
            "refund": np.maximum(trait() - 0.8, 0),
            "town": words("Oslo", "Bern", "Rome", "Riga", "Lima"),
            "risk": words("low", "medium", "high"),
            "member": words("no", "yes"),
        }
    ).join(pd.get_dummies(words(*"NESW"), prefix="side", dtype=int, drop_first=bool(seed % 2)))
    for name in table:
        chance = np.where(inside, *rng.choice([0, 0, 0, 0.03, 0.3, 0.7], 2))
        table[name] = table[name].mask(rng.random(n) < chance)
    return table.sample(int(rng.integers(2, 10)), axis=1, random_state=seed), inside


def number(text):
    return float(text.replace(",", ""))


def check_percent(text, share):
    if text in ("0%", "100%"):
        assert share == int(text[:-1]) / 100
    elif text in ("under 1%", "over 99%"):
        assert 0 < (share if text == "under 1%" else 1 - share) < 0.01
    else:
        assert abs(int(text[:-1]) - 100 * share) <= 0.5 + 1e-9


def rows_that_are(column, words):
    if column.dtype.kind not in "if":
        return column != words[4:] if words.startswith("not ") else column.isin(re.split(", | or ", words))
    if match := re.fullmatch(rf"({NUMBER}) or (more|less)", words):
        return column >= number(match[1]) if match[2] == "more" else column <= number(match[1])
    negated, low, high = re.fullmatch(rf"(not )?{RANGE}", words).groups()
    return column.notna() & (column.between(number(low), number(high or low)) != bool(negated))


def check_shares(column, inside, words, figures):
    holds = rows_that_are(column, words)
    *shares, base = re.fullmatch(r"(.+?), others (.+?%)(, blanks aside)?(?:; blank in .*)?", figures).groups()
    assert bool(base) == column.isna().any()
    known = column.notna()
    for text, side in zip(shares, (inside, ~inside), strict=True):
        check_percent(text, holds[side & known].mean())
    assert holds[inside & known].mean() - holds[~inside & known].mean() >= 0.08


def check_ranges(column, inside, word, figures):
    *ends, blanks = re.fullmatch(rf"mostly {RANGE}, others {RANGE}(?:; blank in (.*))?", figures).groups()
    named = {side: share for share, side in re.findall(r"(\d+%) of (the cluster|others)", blanks or "")}
    assert ends[:2] != ends[2:]
    own, others = column[inside], column[~inside]
    for cells, side, (low, high) in ((own, "the cluster", ends[:2]), (others, "others", ends[2:])):
        usual = cells.quantile([0.05, 0.95], interpolation="nearest").to_numpy()
        assert [number(low), number(high or low)] == pytest.approx(usual, abs=np.ptp(usual) / 20 + 1e-5)
        assert number(low) - 1e-5 <= usual[0] and usual[1] <= number(high or low) + 1e-5
        if side in named:
            check_percent(named[side], cells.isna().mean())
        else:
            assert cells.isna().mean() <= 0.05
    cuts = column.dropna().quantile(np.linspace(0, 1, 201), interpolation="lower").to_numpy()
    lead = np.array([(own.dropna() > cut).mean() - (others.dropna() > cut).mean() for cut in cuts])
    if word.endswith(("high", "low")):
        assert (lead.max() if word.endswith("high") else -lead.min()) >= 0.08
        rises = np.subtract(*(side.quantile([0.05, 0.95], interpolation="nearest") for side in (own, others)))
        assert (rises >= 0).all() if word.endswith("high") else (rises <= 0).all()
    else:
        assert min(lead.max(), -lead.min()) >= 0.08
        assert (lead.argmax() < lead.argmin()) == ("middle" in word)


def rows_that_meet(table, rule):
    names = "|".join(table.columns)
    masks = []
    for condition in re.split(rf" (?:and|or) (?=\(?(?:{NUMBER} ≤ )?(?:{names})\b)", rule.text):
        name, is_words, words = condition.strip("()").partition(" is ")
        code = condition.replace(" = ", " == ").replace("≤", "<=").replace("≥", ">=").replace(",", "")
        masks.append((rows_that_are(table[name], words) if is_words else table.eval(code)).to_numpy())
    return masks


@pytest.mark.parametrize("seed", range(50))
def test_every_figure_is_true_and_every_clause_tells(seed):
    table, inside = mixed_table(seed)
    run = planted_run(table, inside)
    cluster = run.result.clusters[0]

    found = traits(run, cluster)
    assert describe(run, cluster).startswith(found[0].text if found else ("No column alone", "Its values"))
    for trait in found:
        name, words, figures = re.fullmatch(r"(\w+) is (.+) \((.+)\)", trait.text).groups()
        (check_ranges if "mostly" in figures else check_shares)(table[name], inside, words, figures)

    rule = range_rule(run, cluster)
    if not rule.conditions:
        assert not found
        return
    masks = rows_that_meet(table, rule)
    combine = np.any if rule.any_of else np.all
    matched = combine(masks, axis=0)
    assert rule.n_matched == matched.sum()
    assert (rule.precision, rule.recall) == pytest.approx((inside[matched].mean(), matched[inside].mean()))
    assert matched[inside].mean() - matched[~inside].mean() >= 0.1
    for index in range(len(masks)):
        assert (combine(masks[:index] + masks[index + 1 :], axis=0) != matched).any()
