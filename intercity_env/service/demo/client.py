"""The operator's calls to a service, over one connection."""

import datetime as dt
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

from pydantic_core import from_json, to_json

from intercity_env.service.errors import Conflict

_PATIENCE_SECONDS = 600
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # for a service that listens on every address


class Client:
    def __init__(self, url: str, token: str) -> None:
        address = urlsplit(url)
        host = address.hostname or ""
        self._connection = HTTPConnection(
            _LOOPBACK.get(host, host), address.port, _PATIENCE_SECONDS
        )
        self._headers = {"authorization": f"Bearer {token}", "content-type": "application/json"}

    def close(self) -> None:
        self._connection.close()

    def fetch(self, method: str, path: str, body: Any = None) -> bytes:
        """Raises Conflict where events have overtaken the request."""
        content = None if body is None else to_json(body)
        self._connection.request(method, f"/v1/{path}", content, self._headers)
        answer = self._connection.getresponse()
        content = answer.read()
        if answer.status == Conflict.status:
            raise Conflict(from_json(content)["detail"])
        if answer.status >= 300:
            raise ConnectionError(f"{method} {path} got {answer.status}: {content.decode()}")
        return content

    def call(self, method: str, path: str, body: Any = None) -> Any:
        return from_json(self.fetch(method, path, body))


class RemoteClock:
    """A service's manual clock, which nobody else moves."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.now = dt.datetime.fromisoformat(client.call("GET", "clock")["time"])

    def move(self, time: dt.datetime, search: str = "none") -> None:
        if time > self.now or search != "none":
            self.now = max(time, self.now)
            self._client.call("PUT", "clock", {"time": self.now, "search": search})
