"""The pages, and the bridge that makes them clients of the published protocol."""

from bci_online.web.server import serve_pages

__all__ = ["serve_pages"]
