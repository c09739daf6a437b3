"""A web server on loopback that misbehaves on request."""

import contextlib
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Server(ThreadingHTTPServer):
    """`routes` maps a path to its answers in turn, the last one repeating: bytes, a status, or (fault, bytes).

    The fault "redirect" comes with an address. With `resumes`, it honours ranges. `sent` counts the bytes.
    """

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.routes, self.requests, self.agents = {}, [], set()
        self.resumes, self.sent = False, 0
        self.stalled, self.release = threading.Event(), threading.Event()

    def serve_files(self, prefix, files):
        self.routes |= {f"{prefix}{name}": [content] for name, content in files.items()}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.agents.add(self.headers["User-Agent"])
        answers = self.server.routes.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if isinstance(answer, int):
            self.send_error(answer)
            return
        fault, body = answer if isinstance(answer, tuple) else (None, answer)
        if fault == "hang up":
            return
        if fault == "redirect":
            self._send_no_body(302, "Location", body)
            return
        first = int(self.headers["Range"][6:-1]) if self.server.resumes and self.headers["Range"] else 0
        if first and first >= len(body):
            self._send_no_body(416, "Content-Range", f"bytes */{len(body)}")
            return
        self.send_response(206 if first else 200)
        if self.server.resumes:
            self.send_header("ETag", f'"{zlib.crc32(body)}"')
            self.send_header("Content-Range", f"bytes {first}-{len(body) - 1}/{len(body)}")
        body = body[first:]
        self.server.sent += len(body)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with contextlib.suppress(ConnectionError):
            self.wfile.write(body[: len(body) // 2])
            if fault == "stall":
                self.server.stalled.set()
                self.server.release.wait(60)
            if fault != "drop":
                self.wfile.write(body[len(body) // 2 :])

    def _send_no_body(self, status, header, value):
        self.send_response(status)
        self.send_header(header, value)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def running():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.release.set()
        server.shutdown()
