import pandas as pd
import pytest

from ldabcd.data.columns import times

MOMENTS = {
    "Jan-24": "2024-01-01",
    "Nov-05": "2005-11-01",
    "Sep/99": "1999-09-01",
    "March '24": "2024-03-01",
    "Jan24": "2024-01-01",
    "Jan 2024": "2024-01-01",
    "Jan 3, 2024": "2024-01-03",
    "03JAN2024": "2024-01-03",
    "03JAN24:10:30:00": "2024-01-03 10:30",
    "13/01/60": "1960-01-13",
    "13-Jan-60": "1960-01-13",
    "Jan 13, 60": "1960-01-13",
    "13 Jan 50 10:30": "2050-01-13 10:30",
    "98-Jan-05": "1998-01-05",
    "2024-01-03 10:30 GMT+1": "2024-01-03 09:30",
    "2024-01-03 10:30:00 UTC-05:30": "2024-01-03 16:00",
    "2024-01-03 10:30 EST": "2024-01-03 15:30",
    "13/01/2024 10:30 PM CET": "2024-01-13 21:30",
    "2024-01-03 10:30 IST": "2024-01-03 05:00",
    "2024-01-03 10:30:00 -0500 EST": "2024-01-03 15:30",
    "2024-01-03T10:30:00.5+01:00[Europe/Paris]": "2024-01-03 09:30:00.5",
    "Wed Jan 03 2024 10:30:00 GMT+0100 (Central European Standard Time)": "2024-01-03 09:30",
    "Wed Jan 03 10:30:00 PST 2024": "2024-01-03 18:30",
    "Wed, 03 Jan 24 10:30:00 GMT": "2024-01-03 10:30",
}


@pytest.mark.parametrize(("word", "utc"), MOMENTS.items())
def test_dates_as_programs_write_them(word, utc):
    assert times.DATE.fullmatch(word)
    assert times.date_seconds([word], times.date_order([word])[0]) == pd.Timestamp(utc).timestamp()


@pytest.mark.parametrize("word", ["Jan 24", "Mark12", "Marketing 2024", "Junior-12"])
def test_what_may_be_no_date_is_not_taken_for_one(word):
    assert not times.DATE.fullmatch(word)


def test_iso_durations_of_any_size():
    seconds = {"PT150M": 9000, "PT1.5H": 5400, "P2W": 1_209_600, "P1DT100H0,5S": 446_400.5, "-PT3600S": -3600}
    assert all(map(times.DURATION.fullmatch, seconds))
    assert times.duration_seconds(list(seconds)).tolist() == list(seconds.values())
    assert not any(map(times.DURATION.fullmatch, ["P1M", "P1", "PT"]))
