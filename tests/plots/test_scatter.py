from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.picture.choice import cluster_picture
from ldabcd.analysis.picture.columns import column_pair
from ldabcd.plots.scatter import cluster_scatter, overview_figure
from tests.planted import blobs, planted_run


def defined_by(run, *columns):
    weights = np.isin(run.columns, columns).astype(float)
    clusters = tuple(replace(cluster, weights=weights) for cluster in run.result.clusters)
    return replace(run, result=replace(run.result, clusters=clusters))


def noise(n_rows, columns):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(n_rows, len(columns))), columns=list(columns))


def axis_titles(figure):
    return figure.layout.xaxis.title.text, figure.layout.yaxis.title.text


def test_a_cluster_that_is_tight_in_two_columns_is_drawn_on_those_in_their_units():
    table, inside = noise(300, "abcd"), np.arange(300) < 80
    table.loc[inside, ["b", "d"]] *= 0.05
    run = defined_by(planted_run(table * 100, inside), "b", "d")
    own = cluster_scatter(run, cluster_picture(run, run.result.clusters[0], np.arange(300)), focus=0)
    for figure in (overview_figure(run), own, overview_figure(defined_by(run, *"abcd"))):
        assert axis_titles(figure) == ("b", "d")
        np.testing.assert_array_equal(figure.data[1].x, run.table["b"][inside])


def test_principal_axes_are_chosen_where_no_two_columns_show_as_much():
    inside = np.arange(300) < 150
    figure = overview_figure(
        planted_run(noise(300, "abcdefghijkl").add(1.5 * inside, axis=0), inside, ~inside)
    )
    assert axis_titles(figure)[0].startswith("PCA axis 1")


def test_fifty_groups_each_have_a_look_and_a_name_on_their_own_points():
    group = np.arange(2000) % 50
    table = noise(2000, "xy") + 10 * np.column_stack(np.divmod(group, 7))
    figure = overview_figure(planted_run(table, *(group == g for g in range(50))))
    assert len({(trace.marker.color, trace.marker.symbol) for trace in figure.data}) == 50
    *names, thinning = figure.layout.annotations
    assert {name.text: 7 * round(name.x / 10) + round(name.y / 10) for name in names} == {
        str(g + 1): g for g in range(50)
    }
    assert thinning.text.startswith(f"{sum(len(trace.x) for trace in figure.data):,} of 2,000 rows")


@pytest.mark.filterwarnings("error")
def test_wild_values_leave_the_picture_and_its_numbers_in_place():
    table = blobs().assign(z=blobs(seed=1)["y"])
    table.loc[:1, "x"] = 1e200, -1e200
    run = planted_run(table, *(np.arange(120) // 12 == k for k in range(10)), features=["x", "y", "z"])
    assert len(overview_figure(run).layout.annotations) == 10
    wild = cluster_scatter(run, column_pair(run, 0, 1, np.arange(120)))
    assert max(abs(number.x) for number in wild.layout.annotations) < 30
