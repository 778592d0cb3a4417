"""A mock receiver of notices on loopback, which can go down and come back."""

import json
import socket
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

SECRET = "s3cr3t-t0ken"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Receiver:
    def __init__(self):
        self.notices, self.status, self._port, self._server = [], 200, free_port(), None
        self.first_statuses = []
        self.url = f"json://user:{SECRET}@127.0.0.1:{self._port}/{SECRET}"

    def __enter__(self):
        self.up()
        return self

    def __exit__(self, *_):
        self.down()

    def up(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                status = receiver.first_statuses.pop(0) if receiver.first_statuses else receiver.status
                if status == 200:
                    receiver.notices.append(notice)
                self.send_response(status)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self._port), Handler)
        Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def down(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None

    @property
    def titles(self):
        return [notice["title"].removeprefix("fleetrisk: ") for notice in self.notices]

    def body_of(self, title):
        return self.notices[self.titles.index(title)]["message"]
