"""All that differs between the sync and the async client.

The rest of the runtime is written once, as coroutines. Under `Blocking` they never suspend, so `run` needs no event loop.
"""

from __future__ import annotations

import abc
import contextlib
import inspect
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import Any, TypeVar

import anyio
import httpx2

T = TypeVar("T")

NextChunk = Callable[[], Awaitable[bytes | None]]


def run(coroutine: Coroutine[Any, Any, T]) -> T:
    try:
        coroutine.send(None)
    except StopIteration as end:
        result: T = end.value
        return result
    coroutine.close()
    raise TypeError("This belongs to an AsyncClient: use its async form.")


class Lock:
    """Held by one thread, or by one task."""

    def __init__(self) -> None:
        self.for_threads = threading.Lock()
        self.for_tasks: anyio.Lock | None = None


class Backend(abc.ABC):
    http: httpx2.Client | httpx2.AsyncClient

    @abc.abstractmethod
    async def send(self, request: httpx2.Request, seconds: float | None, **options: Any) -> httpx2.Response:
        """Returns once the headers have come."""

    @abc.abstractmethod
    def chunks(self, response: httpx2.Response) -> NextChunk: ...

    @abc.abstractmethod
    async def close(self, response: httpx2.Response) -> None: ...

    @abc.abstractmethod
    async def sleep(self, seconds: float) -> None: ...

    @abc.abstractmethod
    async def settle(self, value: Any) -> Any:
        """What a caller's function gave, which under the async client may be awaitable."""

    @abc.abstractmethod
    def holding(self, lock: Lock) -> contextlib.AbstractAsyncContextManager[None]: ...


def _no_cookies() -> CookieJar:
    return CookieJar(DefaultCookiePolicy(allowed_domains=[]))


class Blocking(Backend):
    http: httpx2.Client

    def __init__(self, http: httpx2.Client | None) -> None:
        if not isinstance(http, httpx2.Client | None):
            raise TypeError("The http_client of a Client must be an httpx2.Client.")
        self.http = http or httpx2.Client(cookies=_no_cookies())

    async def send(self, request: httpx2.Request, seconds: float | None, **options: Any) -> httpx2.Response:
        request.extensions["timeout"] = httpx2.Timeout(seconds).as_dict()
        return self.http.send(request, stream=True, follow_redirects=False, **options)

    def chunks(self, response: httpx2.Response) -> NextChunk:
        source = response.iter_bytes()

        async def next_chunk() -> bytes | None:
            return next(source, None)

        return next_chunk

    async def close(self, response: httpx2.Response) -> None:
        response.close()

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)  # noqa: ASYNC251

    async def settle(self, value: Any) -> Any:
        if inspect.iscoroutine(value):
            value.close()
            raise TypeError("An async function needs the AsyncClient.")
        return value

    @contextlib.asynccontextmanager
    async def holding(self, lock: Lock) -> AsyncIterator[None]:
        with lock.for_threads:
            yield


class Awaiting(Backend):
    http: httpx2.AsyncClient

    def __init__(self, http: httpx2.AsyncClient | None) -> None:
        if not isinstance(http, httpx2.AsyncClient | None):
            raise TypeError("The http_client of an AsyncClient must be an httpx2.AsyncClient.")
        self.http = http or httpx2.AsyncClient(cookies=_no_cookies())

    async def send(self, request: httpx2.Request, seconds: float | None, **options: Any) -> httpx2.Response:
        request.extensions["timeout"] = httpx2.Timeout(seconds).as_dict()
        with anyio.move_on_after(seconds):
            return await self.http.send(request, stream=True, follow_redirects=False, **options)
        raise httpx2.ReadTimeout("no response in time")

    def chunks(self, response: httpx2.Response) -> NextChunk:
        source = response.aiter_bytes()
        return lambda: anext(source, None)

    async def close(self, response: httpx2.Response) -> None:
        with anyio.CancelScope(shield=True):
            await response.aclose()

    async def sleep(self, seconds: float) -> None:
        await anyio.sleep(seconds)

    async def settle(self, value: Any) -> Any:
        return await value if inspect.isawaitable(value) else value

    @contextlib.asynccontextmanager
    async def holding(self, lock: Lock) -> AsyncIterator[None]:
        lock.for_tasks = lock.for_tasks or anyio.Lock()
        async with lock.for_tasks:
            yield


def limit_reads(response: httpx2.Response, seconds: float | None) -> None:
    """Bounds each wait for the body. httpx2 looks at this when the body is first read."""
    response.request.extensions["timeout"]["read"] = seconds


class _Timed(httpx2.SyncByteStream, httpx2.AsyncByteStream):
    """A body with a deadline. It lies beneath the decoder, since compressed bytes may never give a chunk."""

    def __init__(self, stream: Any, deadline: float) -> None:
        self._stream = stream
        self._deadline = deadline

    def _in_time(self, chunk: bytes) -> bytes:
        if time.monotonic() > self._deadline:
            raise httpx2.ReadTimeout("the body took too long")
        return chunk

    def __iter__(self) -> Iterator[bytes]:
        return map(self._in_time, self._stream)

    async def __aiter__(self) -> AsyncIterator[bytes]:
        async for chunk in self._stream:
            yield self._in_time(chunk)

    def close(self) -> None:
        self._stream.close()

    async def aclose(self) -> None:
        await self._stream.aclose()


async def read_up_to(backend: Backend, response: httpx2.Response, limit: int | None, deadline: float | None) -> bytes:
    """Reads and closes. It stops one byte past the limit, which shows that there was more."""
    content = bytearray()
    limit_reads(response, deadline and max(deadline - time.monotonic(), 0.001))
    if deadline:
        response.stream = _Timed(response.stream, deadline)
    next_chunk = backend.chunks(response)
    try:
        while not (limit and len(content) > limit) and (chunk := await next_chunk()) is not None:
            content += chunk
    finally:
        await backend.close(response)
    return bytes(content[: limit + 1] if limit else content)
