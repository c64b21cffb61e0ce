"""Choosing a column's type on the Data page."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from ldabcd.analysis.outcomes import run_outcomes
from ldabcd.dashboard.data_page.column_type import type_words
from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.data.roles import suggest_roles
from ldabcd.run.record import Source
from tests.dashboard import driving
from tests.planted import blobs

APP = str(Path(__file__).parents[3] / "app.py")
TABLE = (
    blobs()
    .drop(columns="kind")
    .assign(tier=np.tile(["gold", "tin", "iron"], 40), floor=np.arange(120) // 7 % 3)
)
CONTENT = TABLE.to_csv(index=False).encode()


def test_the_chosen_types_reach_the_search():
    app = AppTest.from_file(APP, default_timeout=120).run().switch_page("pages/data.py").run()
    app.file_uploader[0].upload("shops.csv", CONTENT).run()

    def click(label):
        next(button for button in app.button if button.label == label).click().run()

    for position, chosen in ((3, "category"), (2, "ordered")):
        app.selectbox(key="typed_column").set_value(position).run()
        app.radio(key="column_type").set_value(chosen).run()
    click("Higher")
    click("Higher")
    assert not app.exception
    click("Find clusters")
    job = app.session_state["visit"].jobs.get("run")
    assert job is None or job.wait(120)
    app.switch_page("pages/clusters.py").run()
    features = {feature.name: feature for feature in app.session_state["visit"].run.preparation.features}
    assert (features["tier"].levels, features["tier"].width) == (("iron", "tin", "gold"), 1)
    assert features["floor"].width == 3


def test_reading_the_file_again_keeps_the_types_that_still_fit():
    earlier = (
        Dataset.of_file("shops.csv", CONTENT, {})
        .with_type(3, "category")
        .with_type(2, ("tin", "iron", "gold"))
    )
    again = Dataset.of_file("shops.csv", CONTENT.replace(b"tin", b"zinc"), {}).with_choices_of(earlier)
    assert [column.chosen_type for column in again.roles] == [None, None, None, "category"]


def test_an_ignored_column_is_searched_once_it_has_a_type():
    dataset = Dataset.of_file("shops.csv", CONTENT.replace(b"floor", b"store_id"), {})
    assert [d.roles[3].role for d in (dataset, dataset.with_type(3, "category"))] == ["ignored", "feature"]


def test_each_guess_can_be_overruled_and_a_log_summed_up():
    rng = np.random.default_rng(0)
    steps = np.digitize(rng.normal(size=(300, 1)) + rng.normal(0, 0.5, (300, 3)), [-0.8, 0, 0.8])
    log = pd.DataFrame(np.array(["nul", "bof", "bien", "top"])[steps], columns=list("abc"))
    log["co"] = np.where(np.arange(300) % 9, rng.normal(50, 5, 300), -200)
    log = log.assign(hour=rng.integers(24, size=300), user_id=np.arange(300) % 50)
    app = AppTest.from_file(APP, default_timeout=120).run().switch_page("pages/data.py").run()
    app.file_uploader[0].upload("log.csv", log.to_csv(index=False).encode()).run()
    for position, guess, chosen in ((0, "ordered", "category"), (4, "cycle", "number")):
        app.selectbox(key="typed_column").set_value(position).run()
        assert app.radio(key="column_type").value == guess
        app.radio(key="column_type").set_value(chosen).run()
    app.selectbox(key="typed_column").set_value(3).run()
    assert app.multiselect(key="missing_codes").value == ["-200"]
    app.checkbox(key="blank_is_zero").check().run()
    app.multiselect(key="missing_codes").set_value([]).run()
    app.radio(key="counting").set_value("person").run()
    types = [column.chosen_type for column in app.session_state["visit"].dataset.roles]
    assert types == ["category", None, None, "missing: blank:0", "number", "person"]
    app.button(key="one_row_per").click().run()
    dataset = app.session_state["visit"].dataset
    assert (len(dataset.table), dataset.source.one_row_per) == (50, "user_id") and not app.exception


def test_an_outcome_read_as_a_time_of_day_can_be_made_a_duration_with_no_new_search():
    table = blobs().assign(calls=[f"0:{n % 50:02}:10" for n in range(120)], empty=None, note="same")
    app = driving.new_session()
    driving.upload(app, "calls.csv", table.to_csv(index=False).encode())
    app.multiselect(key="outcomes").set_value([calls := table.columns.get_loc("calls")]).run()
    driving.go(driving.search(app), "data")
    for position in (calls + 2, calls + 1, calls):
        assert not app.selectbox(key="typed_column").set_value(position).run().exception
    assert app.radio(key="column_type").value == "clock"
    assert (
        app.radio(key="column_type").set_value("duration").run().radio(key="column_type").value == "duration"
    )
    (run,) = driving.state(driving.search(app)).history
    assert [outcome.name for outcome in run_outcomes(run)] == ["calls (seconds)"]
    driving.go(app, "data").selectbox(key="typed_column").set_value(calls).run()
    app.radio(key="column_type").set_value("clock").run()
    assert driving.state(app).dataset.roles[calls].chosen_type is None


def test_a_name_that_the_search_counted_by_can_be_overruled():
    rng, firm = np.random.default_rng(0), np.arange(240) % 40
    panel = pd.DataFrame(rng.normal(size=(40, 4))[firm] + rng.normal(0, 0.1, (240, 4)), columns=list("abcd"))
    panel["ticker"] = [chr(65 + n % 26) + "XY"[n // 26] + "Z" for n in firm]
    app = driving.new_session()
    driving.upload(app, "panel.csv", panel.to_csv(index=False).encode())
    driving.search(driving.go(app, "run"), "Run")
    assert driving.state(app).run.preparation.person == 4
    driving.go(app, "data").radio(key="counting").set_value("rows").run()
    driving.search(driving.go(app, "run"), "Run")
    assert driving.state(app).run.preparation.person is None


def test_times_of_day_are_not_called_dates_and_may_be_durations():
    table = TABLE.assign(
        hold=["00:00:00", "00:00:00", "00:12:31"] * 40, day=["2024-01-31", "2024-02-01"] * 60
    )
    dataset = Dataset.of_file("calls.csv", table.to_csv(index=False).encode(), {})
    assert [type_words(dataset, position) for position in (4, 5)] == ["Times of day", "Dates"]
    assert ["durations" in column.reason for column in dataset.roles[4:]] == [True, False]
    assert dataset.with_type(4, "number").roles[4].role == "feature"


@pytest.mark.parametrize("declared", [{}, {"class": "ignored"}])
def test_a_type_gives_an_ignored_column_the_same_role_as_in_the_command(declared):
    table = TABLE.iloc[:, [0, 1, 3, 2]].set_axis(["x", "y", "class", "species"], axis=1)
    table.attrs["roles"] = declared
    dataset = Dataset(table, tuple(suggest_roles(table)), Source("shops.csv"))
    assert dataset.positions("ignored") == [2]
    by_command = suggest_roles(table, {2: "category"})
    assert dataset.with_type(2, "category").roles[2].role == by_command[2].role == "feature"
