"""A stand-in for the Overpass server, on loopback."""

import threading
import time
from collections import namedtuple
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

Request = namedtuple("Request", "seconds agent query")


@contextmanager
def overpass(body=b"", status=200, *, stalls=False, busy=0, requests=None):
    """Yields its URL and an event that is set once it has been asked. The first `busy` requests get a 429."""
    requests = [] if requests is None else requests
    asked, closing = threading.Event(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            query = unquote_plus(self.rfile.read(int(self.headers["Content-Length"])).decode())
            requests.append(Request(time.monotonic(), self.headers["User-Agent"], query))
            asked.set()
            if stalls:
                closing.wait(120)
                return
            self.send_response(429 if len(requests) <= busy else status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/api", asked
        finally:
            closing.set()
            server.shutdown()
