"""Serving the dashboard on loopback and driving it in Chromium, for the benchmarks and the browser tests."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Error, Locator, ViewportSize, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
# Generous, since only a failure ever waits this long.
PATIENCE_SECONDS = 90
WINDOW = ViewportSize(width=1280, height=900)

_IDLE = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(c => c.querySelector('svg'))"""


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def serve(**environment: str) -> Iterator[Server]:
    """`streamlit run app.py` on a free port, with the address that the app's own settings give."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py")]
    command += [f"--server.port={port}", "--server.headless=true"]
    process = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The dashboard did not start.")
            time.sleep(0.05)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.kill()
        process.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def chromium(*more_flags: str) -> Iterator[Browser]:
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("LDABCD_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    flags = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        # With no path, Playwright uses its own browser, or says how to install it.
        browser = playwright.chromium.launch(executable_path=path, args=[*flags, *more_flags])
        try:
            yield browser
        finally:
            browser.close()


class Dashboard:
    """One visitor in a window 1280 px wide. ``page`` is Playwright's."""

    def __init__(self, browser: Browser, url: str, height: int = WINDOW["height"], **context: Any) -> None:
        self.url = url
        self._context = browser.new_context(viewport={"width": WINDOW["width"], "height": height}, **context)
        self._context.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.page = self._context.new_page()

    def __enter__(self) -> Dashboard:
        return self

    def __exit__(self, *_: object) -> None:
        self._context.close()

    def open(self, path: str = "") -> None:
        """Type an address into the tab, which goes on with its visit if it has one."""
        self.page.goto(f"{self.url}/{path}")
        self._see_page()

    def reload(self) -> None:
        self.page.reload()
        self._see_page()

    def _see_page(self) -> None:
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        self.wait_until_drawn()

    def go(self, title: str) -> None:
        """Change page by the navigation bar."""
        self.page.get_by_role("link", name=title, exact=True).first.click()
        expect(self.page).to_have_title(f"{title} · ldabcd")
        self.wait_until_drawn()

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name).filter(visible=True).first

    def keyed(self, key: str) -> Locator:
        """The element or container with this Streamlit key."""
        return self.page.locator(f".st-key-{key}")

    def see(self, text: Any) -> None:
        """Wait until the text, or a match of the pattern, is visible."""
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def tab(self, name: str) -> None:
        """Open a tab, and wait for its content."""
        self.page.get_by_role("tab", name=name, exact=True).click()
        panel = self.page.get_by_role("tabpanel", name=name, exact=True)
        panel.get_by_test_id("stElementContainer").first.wait_for(state="attached")
        self.wait_until_drawn()

    def choose_count(self, count: int) -> None:
        """On the Clusters page, a number of groups other than the supported one."""
        self.keyed("n_groups").get_by_role("radio", name=str(count), exact=True).click()
        self.see(f"{count} groups in")
        self.wait_until_drawn()

    def download(self, button: str) -> Path:
        with self.page.expect_download() as started:
            self.button(button).click()
        return started.value.path()

    def lasso(self, left: float, right: float) -> None:
        """Draw around a band of the scatter, whose edges are given as shares of its width."""
        area = self.page.locator("[class*=st-key-lasso] .nsewdrag")
        # Plotly replaces the area when it draws again. Unlike scrolling to it, hovering then starts over.
        box = None
        while box is None:
            try:
                area.hover(force=True)
                box = area.bounding_box()
            except Error as error:
                if "not visible" not in error.message:  # it was replaced while being scrolled to
                    raise
        corners = [(left, 0.5), (left, 0.005), (right, 0.005), (right, 0.995), (left, 0.995), (left, 0.55)]
        for number, (across, down) in enumerate(corners):
            self.page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)
            if number == 0:
                self.page.mouse.down()
        self.page.mouse.up()

    def upload(self, path: Path, key: str = "upload") -> None:
        self.keyed(key).locator("input[type=file]").set_input_files(path)

    def run_sample(self) -> None:
        """From a first visit to the penguins' clusters."""
        self.open("clusters")
        self.button("Try it on penguins").click()
        self.see_results()

    def run_file(self, path: Path) -> None:
        """From the Data page to a file's clusters."""
        self.upload(path)
        expect(self.page.get_by_role("heading", level=2)).to_contain_text(path.name)
        self.wait_until_drawn()
        self.button("Find clusters").click()
        self.see_results()

    def see_results(self) -> None:
        expect(self.keyed("headline")).to_be_visible()
        self.wait_until_drawn()

    def wait_until_drawn(self) -> None:
        """Wait until the script has ended and its figures are drawn. Wait for a sign of the change first."""
        self.page.wait_for_function(_IDLE)
        self.check()

    def check(self) -> None:
        if tracebacks := self.page.get_by_test_id("stException").all_inner_texts():
            raise AssertionError(tracebacks[0])
