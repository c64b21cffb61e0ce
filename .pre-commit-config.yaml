# After `uvx pre-commit install`, each commit is checked by the same ruff as in .ci/run.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: uv run --extra lint ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: uv run --extra lint ruff format --force-exclude
        language: system
        types_or: [python, markdown]
