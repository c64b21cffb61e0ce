import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm
from sklearn.datasets import make_circles

from ldabcd.analysis.describe.ranges import range_warnings
from ldabcd.model.membership import assigned
from ldabcd.model.scoring.scorer import Scorer
from tests.divided import divided_run, scorer_of
from tests.planted import blobs, planted_run

KINDS = ["normal", "diagonal", "exemplars", "regions"]


def scored(run, table, **options):
    return scorer_of(run, **options).score(run.preparation.space(table))


def wide_and_narrow(rows=600, seed=0):
    rng, narrow = np.random.default_rng(seed), np.arange(rows) % 2
    days = np.where(narrow, rng.normal(330, 8, rows), rng.normal(100, 50, rows))
    return pd.DataFrame({"days": days.round(), "other": rng.normal(size=rows)}), narrow


def overlapping(width=3, rows=2000):
    rng, second = np.random.default_rng(0), np.arange(rows) % 2
    values = rng.normal(size=(rows, width))
    values[:, 0] += 3 * second
    return pd.DataFrame(values).add_prefix("x"), 1 / (1 + np.exp(4.5 - 3 * values[:, 0]))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("covering", [True, False])
@pytest.mark.parametrize("shift", [100, 365, 1e12])
def test_a_row_beyond_a_groups_far_side_never_joins_another(kind, covering, shift):
    table, narrow = wide_and_narrow()
    run = divided_run(table, narrow, kind, covering)
    labels = scored(run, table[narrow == 1].assign(days=lambda t: t.days + shift)).labels
    assert set(labels) <= ({1} if covering and kind != "regions" else {-1} if shift > 100 else {-1, 1})
    assert (scored(run, table).memberships == run.result.memberships()).all()


def test_nor_within_the_tables_range_except_in_an_older_run():
    table, narrow = wide_and_narrow()
    third = pd.DataFrame({"days": table.days[:300] + 700, "other": table.other[:300] + 40})
    run = divided_run(pd.concat([table, third]), np.r_[narrow, np.full(300, 2)])
    later = table[narrow == 1].assign(days=lambda t: t.days + 200)
    before = assigned(run.preparation.space(later), [c.region for c in run.result.clusters], False)
    assert before[:, 0].all()
    assert (scored(run, later).labels == 1).all()
    assert (scored(run, later, older=True).memberships == before).all()


def test_a_wild_fitted_row_does_not_hand_the_far_side_to_the_wider_group():
    table, narrow = wide_and_narrow()
    table.loc[0, "days"] = 600
    later = table[narrow == 1].assign(days=lambda t: t.days + 365)
    assert (scored(divided_run(table, narrow), later).labels == 1).all()


def test_a_group_that_surrounds_another_keeps_the_rows_outside_both():
    rng, core = np.random.default_rng(0), np.arange(800) % 2
    table = pd.DataFrame(rng.normal(size=(800, 2)) * np.where(core, 0.2, 3)[:, None] + 0.5 * core[:, None])
    assert (scored(divided_run(table, core), pd.DataFrame([[30, 30], [-30, 0]])).labels == 0).all()


@pytest.mark.parametrize(("kind", "width"), [(kind, 3) for kind in KINDS] + [("diagonal", 40)])
def test_chances_are_near_the_true_posterior_and_agree_with_labels(kind, width):
    table, truth = overlapping(width)
    scores = scored(divided_run(table, truth > 0.5, kind), table)
    placed = scores.labels >= 0
    assert np.abs(scores.chances[:, 1] - truth).mean() < 0.035
    assert np.allclose(scores.chances.sum(axis=1), 1)
    assert (scores.chances.argmax(axis=1) == scores.labels)[placed].all()
    assert (scores.second == 1 - scores.labels)[placed].all()
    assert (scores.confidence == scores.chances.max(axis=1))[placed].all()


def test_rings_are_sure_and_their_empty_middle_is_unusual():
    points, inner = make_circles(1500, noise=0.05, factor=0.5, random_state=0)
    run = divided_run(pd.DataFrame(points), inner, "exemplars")
    assert scored(run, run.table).confidence.mean() > 0.98
    middle, on_ring = scored(run, pd.DataFrame([[0, 0], [0.5, 0]])).unusual
    assert middle > 0.99 and on_ring < 0.5


def test_a_blank_in_the_telling_column_leaves_the_row_in_doubt_and_not_unusual():
    table, truth = overlapping()
    run = divided_run(table, truth > 0.5)
    telling, other = (scored(run, table.assign(**{name: np.nan})) for name in ("x0", "x1"))
    assert telling.confidence.mean() < 0.56
    assert np.abs(other.chances[:, 1] - truth).mean() < 0.03
    assert 0.4 < other.unusual.mean() < 0.6


@pytest.mark.parametrize("width", [3, 20])
def test_log_density_is_that_of_the_scaled_rows(width):
    table, truth = overlapping(width)
    rest = multivariate_normal(np.zeros(width - 1)).logpdf(table.iloc[:, 1:])
    true = np.log(norm.pdf(table.x0) / 2 + norm.pdf(table.x0, 3) / 2) + rest + np.log(table.std()).sum()
    scores = scored(divided_run(table, truth > 0.5), table)
    assert np.abs(scores.log_density - true).mean() < 0.05 * width**0.5 + 0.1
    assert np.quantile(scores.unusual, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.02)


def test_typical_rows_lie_at_the_centre_and_doubtful_ones_on_the_border():
    table, truth = overlapping()
    scores = scored(divided_run(table, truth > 0.5), table)
    assert np.abs(table.iloc[scores.typical(1)] - [3, 0, 0]).max(axis=None) < 0.6
    assert np.abs(table.x0[scores.doubtful(1)] - 1.5).max() < 0.2
    assert (scores.labels[scores.doubtful(1, 8)] == 1).sum() == 8


@pytest.mark.parametrize("count", [0, 1])
def test_with_no_rival_cluster_there_is_no_second(count):
    table = blobs()[["x", "y"]]
    run = planted_run(table, *[np.arange(120) < 40] * count)
    scores = scored(run, pd.DataFrame({"x": [0, 99, np.nan], "y": [0, 99, np.nan]}))
    assert scores.chances.tolist() == [[1.0] * count] * 3
    assert (scores.labels[0], scores.second[0]) == (count - 1, -1)
    assert np.isnan(scores.confidence[1]) and scores.unusual[1] == 1 and np.isfinite(scores.log_density).all()
    assert scored(run, table[:0]).chances.shape == (0, count)


def test_the_stored_summary_scores_alike_and_damage_is_refused():
    table, narrow = wide_and_narrow()
    run = divided_run(table, narrow)
    scorer, space = scorer_of(run), run.preparation.space(table * 1.3)
    again, first = Scorer.restored(scorer.arrays(), run.result, False, 2).score(space), scorer.score(space)
    assert (again.chances == first.chances).all() and (again.unusual == first.unusual).all()
    for name in ("density.dimensions", "density.owner", "fences.dimensions"):
        with pytest.raises(ValueError, match="scoring summary"):
            Scorer.restored(scorer.arrays() | {name: scorer.arrays()[name] + 5}, run.result, False, 2)
    with pytest.raises(ValueError, match="wrong shape"):
        Scorer.restored(scorer.arrays(), run.result, False, 3)


def test_warnings_name_each_column_that_leaves_its_range_and_spare_like_rows():
    table, narrow = wide_and_narrow()
    table["seen"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(600) % 200, "D")
    run = divided_run(table, narrow)
    scorer = scorer_of(run)

    def warnings(*blocks):
        first, *rest = (scorer.outside(run.preparation.space(block)) for block in blocks)
        return range_warnings(run.preparation, scorer, sum(rest, first))

    assert not warnings(wide_and_narrow(seed=1)[0].assign(seen=table.seen))
    days, seen = warnings(table, table[narrow == 1].assign(days=700, seen=pd.Timestamp("2020-01-01")))
    fitted = f"{table.days.min():.0f} to {table.days.max():.0f}"
    assert days.startswith(f"days is above the fitted range ({fitted}) in 300 of 900 new rows.")
    assert seen.startswith("seen is before the fitted range (2024-01-01 to 2024-07-18) in 300 of")
    assert "in 1 of 601" in warnings(table, table[:1].assign(other=50))[0]


@pytest.mark.parametrize(
    ("written", "side", "remedy"),
    [
        (lambda days: days, "after", "The run saw no such dates"),
        (lambda days: days.strftime("%d/%m/%Y"), "after", "The run saw no such dates"),
        (lambda days: days.strftime("%Y%m%d").astype(int), "above", "If it holds dates"),
    ],
)
def test_the_warning_on_next_periods_dates_says_to_search_without_them(written, side, remedy):
    table, narrow = wide_and_narrow()
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(600) % 200, "D")
    run = divided_run(table.assign(date=written(days)), narrow)
    later = run.preparation.space(table.assign(date=written(days + pd.Timedelta(days=366))))
    (warning,) = range_warnings(run.preparation, scorer := scorer_of(run), scorer.outside(later))
    assert warning.startswith(f"date is {side} the fitted range") and remedy in warning
    assert "search again without this column" in warning and ("unit" in warning) == (side == "above")
