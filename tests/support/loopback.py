"""A web server on loopback that misbehaves on request."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Server(ThreadingHTTPServer):
    """`routes` maps a path to its answers in turn, the last one repeating: bytes, a status, or (fault, bytes)."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.routes, self.requests, self.agents = {}, [], set()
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
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with contextlib.suppress(ConnectionError):
            self.wfile.write(body[: len(body) // 2])
            if fault == "stall":
                self.server.stalled.set()
                self.server.release.wait(60)
            if fault != "drop":
                self.wfile.write(body[len(body) // 2 :])

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def running():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.release.set()
        server.shutdown()
