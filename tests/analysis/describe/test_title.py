from ldabcd.analysis.describe.title import titles
from tests.planted import blobs_run


def test_a_title_names_the_telling_columns():
    assert titles(blobs_run())[1].startswith("High x")
