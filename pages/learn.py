"""The How it works page: the two quality measures, an agent's walk, and the paper's experiments."""

from ldabcd.dashboard.learn_page.experiments import show_experiments
from ldabcd.dashboard.learn_page.lesson import show_lesson
from ldabcd.dashboard.learn_page.method import show_method
from ldabcd.dashboard.learn_page.replay import show_replay
from ldabcd.dashboard.learn_page.side_by_side import show_side_by_side
from ldabcd.dashboard.shell.page import start_page
from ldabcd.dashboard.shell.widgets import show_tabs

SECTIONS = {
    "CQ1 vs CQ2": show_lesson,
    "Search with each": show_side_by_side,
    "Watch an agent": show_replay,
    "The paper's experiments": show_experiments,
}

start_page("How it works")
show_method()
show_tabs(SECTIONS, "learn_view")
