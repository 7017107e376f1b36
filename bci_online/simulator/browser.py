"""Opening the pages, where there is a screen to show them on."""

import os
import sys
import threading
import webbrowser

LAUNCH_SECONDS = 3.0


def open_browser(url: str) -> bool:
    """Whether it worked, as far as can be told."""
    desktop = sys.platform in ("win32", "darwin")
    # With no display, Python would hand the terminal to a text browser, which runs no scripts.
    if not (desktop or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))):
        return False
    failed = threading.Event()

    def launch() -> None:
        if not webbrowser.open(url):
            failed.set()

    # Some launchers return only when the browser is closed.
    thread = threading.Thread(target=launch, name="browser", daemon=True)
    thread.start()
    thread.join(LAUNCH_SECONDS)
    return not failed.is_set()
