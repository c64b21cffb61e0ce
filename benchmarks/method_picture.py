"""Redraw the picture on the method page from two real searches: python benchmarks/method_picture.py"""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go
from browsing import ROOT, chromium
from plotly.subplots import make_subplots
from sklearn.datasets import make_moons

from ldabcd import LDABCD
from ldabcd.data.generators import hidden_groups
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.propose.divisions import propose_divisions
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.points.mixture import k_means
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings
from ldabcd.plots.theme import cluster_colour

WIDTH, HEIGHT = 1080, 660
TITLES = (
    "<b>A ball</b> is lost in most columns,",
    "tight in its own,",
    "and has a valley at its edge.",
    "<b>The vote</b> gives pieces,",
    "which join into groups",
    "unless a valley lies between them.",
)


def scatter(figure: go.Figure, row: int, col: int, points: np.ndarray, labels: np.ndarray) -> None:
    marker = {"size": 5, "color": [cluster_colour(label) for label in labels]}
    figure.add_scatter(x=points[:, 0], y=points[:, 1], mode="markers", marker=marker, row=row, col=col)


def histogram(figure: go.Figure, row: int, along: np.ndarray, labels: np.ndarray, title: str) -> None:
    for label in np.unique(labels):
        figure.add_histogram(
            x=along[labels == label], marker_color=cluster_colour(label), nbinsx=45, row=row, col=3
        )
    figure.update_xaxes(title=title, row=row, col=3)
    figure.update_yaxes(title="rows", row=row, col=3)


def draw_ball(figure: go.Figure) -> None:
    X = hidden_groups(1, n_rows=600, n_columns=10, n_groups=1, noise_share=0.8).X
    ball = min(LDABCD(random_state=0).fit(X).clusters_, key=lambda cluster: cluster.size)
    labels = np.where(np.isin(np.arange(len(X)), ball.members), 0, -1)
    others = np.setdiff1d(np.arange(X.shape[1]), ball.features)
    for col, columns in enumerate((others[:2], ball.features[:2]), 1):
        scatter(figure, 1, col, X[:, columns], labels)
        figure.update_xaxes(title=f"column {columns[0] + 1}", row=1, col=col)
        figure.update_yaxes(title=f"column {columns[1] + 1}", row=1, col=col)
    distance = np.sqrt(np.square(X - X[ball.members].mean(axis=0)) @ ball.weights)
    histogram(figure, 1, distance, labels, "distance from its centre")


def draw_division(figure: go.Figure) -> None:
    rng = np.random.default_rng(0)
    blobs = [rng.normal(centre, 0.22, (300, 2)) for centre in ((0, 2.2), (1, 2.2))]
    X = rng.permutation(np.vstack([make_moons(600, noise=0.05, random_state=0)[0], *blobs]))
    sample, settings = Sample.of(VectorSpace.of(X / X.std(axis=0)), 0), Settings.of({})
    view = View.of(sample, np.arange(len(X)), sample.salience, settings.beta)
    assert view is not None
    ballots = Ballots([propose_divisions(view, agent, settings, rng) for agent in range(settings.n_agents)])
    pieces = k_means(ballots.places(rng), 24, rng)[0]
    scatter(figure, 2, 1, X[view.rows], pieces)
    labels = LDABCD(random_state=0).fit_predict(X)
    scatter(figure, 2, 2, X, labels)
    touching = X[:, 1] > 1.4
    histogram(figure, 2, X[touching, 0], labels[touching], "position across the upper two groups")


def main() -> None:
    figure = make_subplots(2, 3, subplot_titles=TITLES, horizontal_spacing=0.05, vertical_spacing=0.16)
    draw_ball(figure)
    draw_division(figure)
    axes = {"showticklabels": False, "showgrid": False, "zeroline": False, "title_standoff": 4}
    figure.update_xaxes(axes).update_yaxes(axes)
    figure.update_layout(
        width=WIDTH,
        height=HEIGHT,
        margin={"l": 40, "r": 20, "t": 45, "b": 40},
        font_family="sans-serif",
        plot_bgcolor="#f5f6f9",
        barmode="stack",
        showlegend=False,
    )
    with chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH + 20, "height": HEIGHT + 20})
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".main-svg").first.screenshot(path=ROOT / "docs/images/method.png")


if __name__ == "__main__":
    main()
