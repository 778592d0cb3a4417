"""A mock receiver of notices on loopback, which can go down and come back."""

import json
import re
import socket
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread

SECRET = "s3cr3t-t0ken"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Receiver:
    def __init__(self):
        self.notices, self.status, self._port, self._server = [], 200, free_port(), None
        self.first_statuses, self.refuses, self.before_answer = [], lambda notice: False, lambda: None
        self.url = f"json://user:{SECRET}@127.0.0.1:{self._port}/{SECRET}"

    @property
    def address(self):
        return f"127.0.0.1:{self._port}"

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
                status = 400 if receiver.refuses(notice) else status
                receiver.before_answer()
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
        """Without the date to correct by, which moves with today."""
        return [re.sub(r"^fleetrisk: |, correct by [\d-]+", "", notice["title"]) for notice in self.notices]

    def body_of(self, title):
        return self.notices[self.titles.index(title)]["message"]


class MailServer(ThreadingTCPServer):
    """Enough of SMTP to take mail, and to refuse the addresses in `dead`."""

    daemon_threads = True

    def __init__(self, *dead):
        super().__init__(("127.0.0.1", 0), _MailSession)
        self.dead, self.delivered = set(dead), []
        self.url = f"mailto://127.0.0.1:{self.server_address[1]}?from=fleet@example.test"
        Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _MailSession(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        recipients = []
        for line in self.rfile:
            verb, answer = line[:4].upper(), b"250 ok"
            if verb == b"MAIL":
                recipients = []
            elif verb == b"RCPT":
                if (address := line.decode().split("<")[1].split(">")[0]) in self.server.dead:
                    answer = b"550 no such user"
                else:
                    recipients.append(address)
            elif verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                while self.rfile.readline() not in (b".\r\n", b""):
                    pass
                self.server.delivered += recipients
            self.wfile.write(answer + b"\r\n")
