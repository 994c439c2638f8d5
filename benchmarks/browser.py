"""Chromium, driven by Playwright, for the tests and the benchmark of the reports."""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# True once every chart of a page is drawn, but for those in folded sections.
DRAWN = """() => [...document.querySelectorAll(".gantt, .plotted")]
  .every((chart) => chart.closest("details:not([open])") || chart.querySelector(".main-svg"))"""
PLOT = ".on-screen .plot"


class NoBrowser(Exception):
    pass


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    """The one on PATH, else Playwright's own."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError as error:
        raise NoBrowser("Playwright is not installed") from error
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, NAMES)), playwright.chromium.executable_path)
        if not Path(path).exists():
            raise NoBrowser("there is no Chromium on PATH, and `playwright install chromium` has not been run")
        with contextlib.closing(playwright.chromium.launch(executable_path=path)) as browser:
            yield browser
