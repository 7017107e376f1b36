"""The routes, and who may use them."""

import re
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from bci_online.web.bridge import Bridge

PAGES = Path(__file__).with_name("pages")
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
"""Not left to `mimetypes`: on Windows it may call a script plain text, which browsers refuse."""

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    # An isolated page is given a finer clock.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}

# Any port, so that an SSH tunnel works.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)


def make_site(bridge: Bridge) -> web.Application:
    site = web.Application(middlewares=[_refuse_strangers])
    site.router.add_get("/ws", bridge.serve_tab)
    for path in PAGES.rglob("*"):
        if path.suffix in TYPES:
            route = path.relative_to(PAGES).as_posix().removesuffix(".html").removesuffix("index")
            site.router.add_get(f"/{route}", _file(path))
    site.on_shutdown.append(lambda _: bridge.part())
    return site


@web.middleware
async def _refuse_strangers(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Any web site can make a browser call loopback, directly or by rebinding its own name."""
    host = request.headers.get("Host", "")
    if not _OWN_HOST.fullmatch(host):
        raise web.HTTPForbidden(text="the pages answer only to 127.0.0.1 and localhost")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        raise web.HTTPForbidden(text="requests from other sites are refused")
    return await handler(request)


def _file(path: Path) -> Handler:
    async def send(_: web.Request) -> web.Response:
        return web.Response(
            body=path.read_bytes(),
            content_type=TYPES[path.suffix],
            charset="utf-8",
            headers=HEADERS,
        )

    return send
