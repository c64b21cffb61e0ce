"""A scale in a survey's own words gets its order from the data, and true categories get none."""

import numpy as np
import pandas as pd
import pytest

from ldabcd.data.prepare import column_facts, prepare

N = 700
WORDS = np.array(["nul", "bof", "pas mal", "bien", "génial", "top", "extra"])


def answers(steps, trait=None, n_rows=N):
    rng = np.random.default_rng(0)
    trait = rng.normal(size=(n_rows, 1)) if trait is None else trait
    return np.digitize(trait + 0.6 * rng.normal(size=(n_rows, 6)), np.linspace(-1, 1, steps + 1)[1:-1] * 1.6)


def orders(table, types=None):
    return [facts.order for facts in column_facts(table, range(table.shape[1]), types or {}).values()]


def is_order_of(order, words):
    return order in (tuple(words), tuple(words)[::-1])


@pytest.mark.parametrize("steps", [3, 5, 7])
@pytest.mark.parametrize("skewed", [False, True])
def test_a_scale_is_found_even_if_some_questions_are_asked_the_other_way(steps, skewed):
    codes = answers(steps, np.random.default_rng(1).exponential(size=(N, 1)) - 1 if skewed else None)
    codes[:, ::2] = steps - 1 - codes[:, ::2]
    assert all(is_order_of(order, WORDS[:steps]) for order in orders(pd.DataFrame(WORDS[codes])))


def test_each_question_may_have_words_of_its_own():
    table = pd.DataFrame(WORDS[answers(4)]) + list("abcdef")
    for order, letter in zip(orders(table), "abcdef", strict=True):
        assert is_order_of(order, [word + letter for word in WORDS[:4]])


def test_the_order_is_noted_and_can_be_refused():
    table = pd.DataFrame(WORDS[answers(5)])
    _, space, notes = prepare(table, range(6), "auto", "euclidean", {0: "category"})
    assert np.bincount(space.owner).tolist() == [5, 1, 1, 1, 1, 1]
    assert any("bof – pas mal – bien" in note or "bien – pas mal – bof" in note for note in notes)


def test_a_long_table_gives_one_order_however_its_rows_stand():
    table = pd.DataFrame(WORDS[answers(5, n_rows=6000)])
    assert is_order_of(orders(table)[0], WORDS[:5]) and orders(table[::-1]) == orders(table)


@pytest.mark.parametrize("loyalty", [0, 0.5, 0.75, 0.9, 0.97])
@pytest.mark.parametrize(("classes", "words"), [(3, 3), (3, 4), (4, 4), (5, 6)])
def test_the_answers_of_true_classes_have_no_order(classes, words, loyalty):
    rng = np.random.default_rng(0)
    own, any_word = rng.integers(classes, size=(N, 1)), rng.integers(words, size=(N, 6))
    assert not any(orders(pd.DataFrame(WORDS[np.where(rng.random((N, 6)) < loyalty, own, any_word)])))


def test_three_plans_with_different_spending_stay_categories():
    rng = np.random.default_rng(0)
    plan = rng.integers(3, size=N)
    assert not any(orders(pd.DataFrame({"plan": WORDS[plan], "spend": rng.normal(2 * plan)})))


def test_words_that_include_other_are_no_scale():
    assert not any(orders(pd.DataFrame(np.array(["afam", "cauc", "Other"])[answers(3)])))
