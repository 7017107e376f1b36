"""Starting a real Chromium, and finding the pages."""

import os
import re
import shutil

from tests.support.lab import until

QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def launch_chromium(playwright):
    """The one that BCI_ONLINE_CHROMIUM names, or one on the PATH, or else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("BCI_ONLINE_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )
    return playwright.chromium.launch(executable_path=path, args=QUIET)


def pages_of(run):
    """For a `Run` that was given --web."""
    return until(lambda: re.search(r"pages at (\S+)\n", run.output), "the pages")[1]
