"""WebSocket, on the `websockets` package. It is imported only when a socket is opened."""

from __future__ import annotations

import asyncio
import contextlib
import re
from typing import Any

import httpx2
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.http11 import Response as Handshake
from websockets.sync.client import connect as connect_blocking

from .backends import Awaiting
from .call import Call
from .errors import APIError, APIResponseError, StreamCutError
from .models import omit
from .response import Response, read_error, read_message, read_stream_error
from .shapes import shape_of
from .wire import dump_json, to_wire


class _ConnectWithoutRedirects(connect):
    def process_redirect(self, exc: Exception) -> Exception:
        return exc


def _response(handshake: Handshake) -> Response:
    lines = [(name.encode(), value.encode(errors="surrogateescape")) for name, value in handshake.headers.raw_items()]
    return Response(handshake.status_code, httpx2.Headers(lines), bytes(handshake.body))


class Connection:
    def __init__(self, call: Call) -> None:
        self.view = "default"
        self._call = call
        self._settle = call.backend.settle
        self._report: bytes | None = None
        self._is_closed = False
        self._has_ended = False
        # This asks for an error's whole report, in a binary frame.
        call.request.query.append("goats-stream=1")

    async def open(self, request: httpx2.Request) -> Connection:
        call = self._call
        url = "ws" + str(request.url).removeprefix("http")
        skipped = ("host", "connection", "accept-encoding")
        options: dict[str, Any] = {
            "additional_headers": [(name, value) for name, value in request.headers.items() if name not in skipped],
            "user_agent_header": None,
            "compression": None,
            "open_timeout": call.seconds_left,
            "close_timeout": 1,
            "max_size": call.options["max_message_bytes"] or None,
        }
        self._exits = contextlib.AsyncExitStack()
        try:
            if isinstance(call.backend, Awaiting):
                self._socket: Any = await self._exits.enter_async_context(_ConnectWithoutRedirects(url, **options))
            else:
                self._socket = self._exits.enter_context(connect_blocking(url, **options))
        except InvalidStatus as refusal:
            raise read_error(call.method, _response(refusal.response)) from None
        except (TimeoutError, asyncio.TimeoutError) as cause:
            raise httpx2.ConnectTimeout("the socket did not open in time") from cause
        except (OSError, EOFError, WebSocketException) as cause:
            raise httpx2.ConnectError("the socket did not open") from cause
        call.response = _response(self._socket.response)
        self.view = call.response.view
        return self

    async def send(self, message: object) -> None:
        with self._call.writing():
            if self._has_ended or self._is_closed:
                raise ValueError("the stream has ended, so it takes no more messages")
            frame = dump_json(to_wire(message, shape_of(self._call.method.message))).decode()
        await self._send(frame)

    async def end(self) -> None:
        if not self._has_ended:
            self._has_ended = True
            await self._send("null")

    async def _send(self, frame: str) -> None:
        # Once the server has closed, reading tells why, after the messages that came first.
        with contextlib.suppress(ConnectionClosed):
            await self._settle(self._socket.send(frame))

    async def receive(self) -> Any:
        try:
            while not self._is_closed:
                frame = await self._settle(self._socket.recv())
                if isinstance(frame, str):
                    return read_message(self._call.method, 101, self.view, frame)
                self._report = frame
        except ConnectionClosed as closed:
            error = None if self._is_closed else self._close_error(closed)
            await self.close()
            if error:
                raise error from None
        except APIError:
            await self.close()
            raise
        return omit

    async def result(self) -> Any:
        await self.end()
        result = await self.receive()
        await self.close()
        if result is omit and self._call.method.result is not omit:
            raise APIResponseError(f"{self._call.method.name}: the stream ended with no result")
        return None if result is omit else result

    async def close(self) -> None:
        self._is_closed = True
        await self._exits.aclose()

    def _close_error(self, closed: ConnectionClosed) -> APIError | None:
        method = self._call.method
        if self._report is not None:
            return read_stream_error(method, self._report)
        if closed.sent and closed.sent.code == 1009 and not closed.rcvd_then_sent:
            limit = self._call.options["max_message_bytes"]
            return APIResponseError(f"{method.name}: a message is larger than {limit} bytes (max_message_bytes)")
        code, reason = (closed.rcvd.code, closed.rcvd.reason) if closed.rcvd else (1006, "")
        if 4300 <= code <= 4599 and (named := re.fullmatch(r"(\S+) (.+)", reason, re.DOTALL)):
            report = {"id": named[1], "name": named[2], "status": code - 4000, "fault": code == 4500}
            return read_stream_error(method, dump_json(report))
        problem = "the server is shutting down" if code == 1001 else f"the stream was cut (code {code})"
        return None if code == 1000 else StreamCutError(f"{method.name}: {problem}")
