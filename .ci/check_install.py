"""Install ldabcd away from the checkout, from a wheel and from a git URL, and try both commands.

Run it with ``uv run --extra test python .ci/check_install.py``.
"""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

CHECKOUT = Path(__file__).resolve().parent.parent
PATIENCE_MS = 120_000


def run(*command: str | Path, cwd: Path = CHECKOUT) -> str:
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def require(holds: object, fault: str) -> None:
    if not holds:
        raise SystemExit(f"Install check failed: {fault}")


def check_files(environment: Path) -> None:
    (package,) = environment.glob("lib/*/site-packages/ldabcd")
    wanted = [Path("app.py"), Path("py.typed"), Path(".streamlit/config.toml")]
    wanted += [Path("pages", page.name) for page in CHECKOUT.glob("pages/*.py")]
    wanted += [Path("sample_data", sample.name) for sample in CHECKOUT.glob("sample_data/*.csv")]
    lacking = [str(path) for path in wanted if not (package / path).is_file()]
    require(not lacking, f"the package lacks {lacking}")
    (record,) = package.parent.glob("ldabcd-*.dist-info/RECORD")
    strays = [line for line in record.read_text().splitlines() if not line.startswith(("ldabcd", ".."))]
    require(not strays, f"files were installed outside the package: {strays}")


def check_run(ldabcd: Path, folder: Path) -> None:
    printed = run(ldabcd, "run", "penguins", "--json", "--out", "out", "--save", "run.ldabcd", cwd=folder)
    require(json.loads(printed)["clusters"], "ldabcd run found no cluster of penguins")
    require("Plotly" in (folder / "out/report.html").read_text("utf-8"), "the report has no figures")


def check_dashboard(ldabcd: Path, folder: Path, scripts: list[Path]) -> None:
    """Open the saved run's clusters, and then the pages of these scripts."""
    command: list[str | Path] = [ldabcd, "run.ldabcd", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            url = server.stdout.readline().rpartition(" ")[2].strip()
            require(url.startswith("http://127.0.0.1:"), "the dashboard did not start on 127.0.0.1")
            visit_pages(url, scripts)
        finally:
            server.send_signal(signal.SIGINT)
    require(server.returncode == 0, f"the dashboard ended with status {server.returncode}")


def visit_pages(url: str, scripts: list[Path]) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("LDABCD_CHROMIUM") or shutil.which("chromium")
        )
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{url}/clusters")
        page.locator(".js-plotly-plot").first.wait_for()
        for script in scripts:
            page.goto(f"{url}/{script.stem}")
            page.locator("h1, [data-testid=stException]").first.wait_for()
            page.locator("[data-test-script-state=notRunning]").wait_for()
            require(not page.get_by_test_id("stException").count(), f"the page {script.name} raised an error")
        browser.close()


def git_url(scratch: Path) -> str:
    """A repository of the files that git would keep, so that uncommitted work is checked too."""
    copy = scratch / "repository"
    left_out = shutil.ignore_patterns(".git", ".venv", ".*_cache", ".hypothesis", "__pycache__")
    shutil.copytree(CHECKOUT, copy, ignore=left_out)
    run("git", "init", "--quiet", "--initial-branch=main", cwd=copy)
    run("git", "add", "--all", cwd=copy)
    run(
        "git", "-c", "user.name=check", "-c", "user.email=check@localhost", "commit", "-qm", "Check", cwd=copy
    )
    return f"git+{copy.as_uri()}"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        environment = scratch / "environment"
        run("uv", "build", "--quiet", "--out-dir", scratch / "dist")
        run("uv", "venv", "--quiet", environment)
        install = ("uv", "pip", "install", "-q", "--python", environment, "--reinstall-package=ldabcd")
        ldabcd = environment / "bin/ldabcd"
        run(*install, git_url(scratch))
        check_files(environment)
        run(ldabcd, "--version", cwd=scratch)
        # Both installs hold the same files, so only one has to compile the kernels and run.
        run(*install, next(scratch.glob("dist/*.whl")))
        check_files(environment)
        check_run(ldabcd, scratch)
        check_dashboard(ldabcd, scratch, sorted(CHECKOUT.glob("pages/*.py")))
        print("Installed from git and from a wheel: both commands work.")


if __name__ == "__main__":
    main()
