"""A service on a free port of loopback, in a thread, so that it starts at once."""

import socket
import threading

import uvicorn

from agents.scheduler.policy import Scheduler
from intercity_env.service.app import build_app
from intercity_env.service.service import Service
from tests.service.serving import START, TOKEN, Remote


class Site(Remote):
    def __init__(self, folder, scenario):
        self.service = Service(scenario, folder, lambda: Scheduler(most_steps=100), START, TOKEN)
        self._port = 0
        self.listen()
        self.url = f"http://127.0.0.1:{self._port}"
        super().__init__(self.url)

    def listen(self):
        listener = socket.create_server(("127.0.0.1", self._port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._port = listener.getsockname()[1]
        self._server = uvicorn.Server(uvicorn.Config(build_app(self.service), log_config=None))
        self._thread = threading.Thread(target=self._server.run, args=[[listener]], daemon=True)
        self._thread.start()

    def fall_silent(self):
        self._server.should_exit = True
        self._thread.join()

    def close(self):
        self.client.close()
        self.fall_silent()
        self.service.close()
