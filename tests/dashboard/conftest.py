import pytest
from streamlit.components.v2 import manifest_scanner


@pytest.fixture(autouse=True)
def no_installed_components(monkeypatch):
    """Each AppTest would read every installed package's metadata, to find components that we do not use."""
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)
