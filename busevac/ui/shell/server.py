"""What the server does around the pages: as it starts, and when one of them fails."""

import asyncio
import gc
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send


def _load_first_screen() -> None:
    """Not streamlit_folium itself: a component that is declared outside a page's run is never served."""
    for module in ("pages.plan", "folium.plugins", "busevac.views.map"):
        import_module(module)


_loading = threading.Thread(target=_load_first_screen, daemon=True)


@asynccontextmanager
async def started(_: object) -> AsyncIterator[None]:
    """The libraries load while the browser opens."""
    gc.set_threshold(100_000)  # imports and street files make many objects, and little garbage
    _loading.start()
    if not st.get_option("server.headless"):
        address = f"http://localhost:{st.get_option('server.port')}"
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    yield


def _tabs_after_the_libraries(app: ASGIApp) -> ASGIApp:
    """Two threads that import one library can each get half of it."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await asyncio.to_thread(_loading.join)
        await app(scope, receive, send)

    return serve


def _towns(request: Request) -> JSONResponse:
    """For the map's search box."""
    from busevac.files.gazetteer import search_towns

    asked = request.query_params
    return JSONResponse(
        [town._asdict() for town in search_towns(asked.get("name", ""), begun="begun" in asked)]
    )


MIDDLEWARE = [Middleware(_tabs_after_the_libraries)]
ROUTES = [Route("/towns", _towns)]


def failed(error: Exception) -> bool:
    """Streamlit has logged the traceback. True keeps its own message off the screen."""
    from busevac.ui.shell.navigation import recover

    recover(error)
    return True
