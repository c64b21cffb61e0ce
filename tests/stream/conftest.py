import pytest

from ldabcd.stream import even, parquet_parts, text_cuts


@pytest.fixture(autouse=True)
def small(monkeypatch, tmp_path):
    """A table of a few thousand rows is then sampled, and comes in many blocks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(even, "SAMPLE_ROWS", 400)
    monkeypatch.setattr(text_cuts, "CUT_BYTES", 16_000)
    monkeypatch.setattr(parquet_parts, "_BLOCK_CELLS", 2400)
