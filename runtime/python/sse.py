"""Server-sent events and JSON Lines. httpx2's own reader drops the comment that tells a clean end from a cut."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import httpx2

from .backends import limit_reads
from .bodies import essence
from .call import Call, backoff
from .errors import APIResponseError, StreamCutError
from .models import omit
from .response import read_error, read_message, read_stream_error, unexpected


class Event(NamedTuple):
    name: str
    data: str
    id: str | None


class Parser:
    def __init__(self, method: str, limit: int | None) -> None:
        self.has_ended = False
        self._method = method
        self._limit = limit
        self._line = bytearray()
        self._data = bytearray()
        self._fields: dict[bytes, str] = {}
        self._after_return = False

    def feed(self, chunk: bytes) -> Iterator[Event]:
        # A chunk may end between CR and LF.
        *lines, rest = re.split(rb"\r\n|\r|\n", chunk.removeprefix(b"\n") if self._after_return else chunk)
        self._after_return = chunk.endswith(b"\r")
        for line in lines:
            self._hold(line)
            if event := self._end_line():
                yield event
        self._hold(rest)

    def last(self) -> Event | None:
        """What the end of the body completes."""
        return None

    def _hold(self, piece: bytes) -> None:
        self._line += piece
        if self._limit and len(self._line) + len(self._data) > self._limit + len("data: \n"):
            raise APIResponseError(f"{self._method}: a message is larger than {self._limit} bytes (max_message_bytes)")

    def _end_line(self) -> Event | None:
        line = bytes(self._line).removeprefix(b"\xef\xbb\xbf")
        self._line.clear()
        name, _, value = line.partition(b":")
        value = value.removeprefix(b" ")
        if not line:
            data, fields = self._data, self._fields
            self._data, self._fields = bytearray(), {}
            return (
                Event(fields.get(b"event", ""), data[:-1].decode(errors="replace"), fields.get(b"id")) if data else None
            )
        if name == b"data":
            self._data += value + b"\n"
        elif name in (b"event", b"id") and b"\0" not in value:
            self._fields[name] = value.decode(errors="replace")
        self.has_ended |= (name, value) == (b"", b"end")
        return None


class LineParser(Parser):
    """JSON Lines. goats's own server marks an error and a cut with a line that is no JSON."""

    def _end_line(self) -> Event | None:
        line = self._line.decode("utf-8-sig", errors="replace")
        self._line.clear()
        if line.startswith("cut: "):
            raise StreamCutError(f"{self._method}: the stream was cut before its end")
        if line.startswith("error: "):
            return Event("error", line.removeprefix("error: "), None)
        return Event("", line, None) if line.strip() else None

    def last(self) -> Event | None:
        return self._end_line()


class Events:
    """The messages of a call. It resumes after a cut, where the events have an id."""

    def __init__(self, call: Call) -> None:
        self.view = "default"
        self._call = call
        self._last_id: str | None = None
        self._empty_openings = 0
        self._is_closed = False

    async def open(self, request: httpx2.Request) -> Events:
        call = self._call
        source, response = await call.send(request)
        if not source.is_success:
            raise read_error(call.method, await call.read_rest(source, response))
        is_lines = call.method.stream == "jsonl"
        media_type = essence(response.header("content-type") or ("json" if is_lines else ""))
        # JSON Lines has many names. By the standard for events, a 204 says that nothing more will come.
        if not ("json" in media_type if is_lines else media_type == "text/event-stream") and response.status != 204:
            raise unexpected(
                call.method, await call.read_rest(source, response), f"it is not {call.method.stream_type}"
            )
        heartbeat = response.header("goats-heartbeat") or ""
        usual = 2 * int(heartbeat) / 1000 + 2 if re.fullmatch(r"[1-9][0-9]{0,9}", heartbeat) else None
        self._idle = call.options.get("idle_timeout", usual) or None
        limit_reads(source, self._idle)
        self.view, self._source, self._next_chunk = response.view, source, call.backend.chunks(source)
        self._parser = (LineParser if is_lines else Parser)(call.method.name, call.options["max_message_bytes"])
        self._parser.has_ended = is_lines or "goats-stream" not in response.headers
        self._events: Iterator[Event] = iter(())
        return self

    async def receive(self) -> Any:
        try:
            while not self._is_closed:
                try:
                    return await self._message()
                except StreamCutError:
                    if not self._can_resume():
                        raise
                await self._reopen()
        except BaseException:
            await self.close()
            raise
        return omit

    async def close(self) -> None:
        self._is_closed = True
        await self._call.backend.close(self._source)

    async def _message(self) -> Any:
        method = self._call.method
        while (event := next(self._events, None)) is None:
            try:
                chunk = await self._next_chunk()
            except httpx2.ReadTimeout as cause:
                raise StreamCutError(
                    f"{method.name}: the stream was silent for {self._idle} s (idle_timeout)"
                ) from cause
            except httpx2.RequestError as cause:
                raise StreamCutError(f"{method.name}: the stream was cut before its end") from cause
            if chunk is None and not self._parser.has_ended:
                raise StreamCutError(f"{method.name}: the stream was cut before its end")
            if chunk is None:
                await self.close()
                if event := self._parser.last():
                    break
                return omit
            self._events = self._parser.feed(chunk)
        if event.name == "error":
            raise read_stream_error(method, event.data)
        self._last_id = self._last_id if event.id is None else event.id
        self._empty_openings = 0
        return read_message(method, 200, self.view, event.data)

    def _can_resume(self) -> bool:
        call = self._call
        if self._is_closed or call.method.resumes is None or not call.options["max_retries"]:
            return False
        return call.request.is_idempotent or (call.method.resumes == "always" and self._last_id is not None)

    async def _reopen(self) -> None:
        """Tries until the call's time-out, since a server that restarts is away for longer than a few retries take."""
        call = self._call
        await call.backend.close(self._source)
        await call.backend.sleep(backoff(self._empty_openings))
        self._empty_openings += 1
        request = call.request.copy()
        if self._last_id is not None:
            request.headers["last-event-id"] = self._last_id
        await call.with_retries(self.open, request, retries=math.inf)
