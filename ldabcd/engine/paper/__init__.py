"""The paper's two searches."""
