import importlib.util

import pytest
from numba.core import caching

SOURCE = """
from ldabcd.engine.core.kernel import {0}

@{0}
def doubled(x):
    return 2 * x
"""


@pytest.mark.parametrize(
    ("decorator", "writable"), [("kernel", True), ("kernel", False), ("fast_kernel", False)]
)
def test_kernels_run_whether_or_not_a_cache_can_be_written(decorator, writable, tmp_path, monkeypatch):
    def read_only(locator):
        raise PermissionError(13, "Read-only file system")

    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    if not writable:  # permissions would not stop a superuser
        monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)
    (tmp_path / "doubling.py").write_text(SOURCE.format(decorator))
    spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    assert module.doubled(21) == 42 and module.doubled.signatures
    assert bool(list(tmp_path.rglob("*.nbi"))) == writable
