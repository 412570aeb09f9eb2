"""What a method with a stream gives its caller."""

from __future__ import annotations

from typing import Any, Generic, Protocol, TypeVar

from typing_extensions import Self

from .backends import run
from .models import omit

Received = TypeVar("Received")
Sent = TypeVar("Sent")


class Source(Protocol):
    view: str

    async def receive(self) -> Any:
        """Gives `omit` after a clean end."""

    async def close(self) -> None: ...


class Duplex(Source, Protocol):
    async def send(self, message: object) -> None: ...

    async def end(self) -> None: ...

    async def result(self) -> Any: ...


class _Open:
    def __init__(self, source: Source) -> None:
        self._source = source

    @property
    def view(self) -> str:
        """The view that the server chose for the messages."""
        return self._source.view


class _Closing(_Open):
    def close(self) -> None:
        run(self._source.close())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _AsyncClosing(_Open):
    async def close(self) -> None:
        await self._source.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class Stream(_Closing, Generic[Received]):
    """The messages of an open stream. Use it in a `with` block, which closes it."""

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Received:
        message: Received = run(self._source.receive())
        if message is omit:
            raise StopIteration
        return message


class AsyncStream(_AsyncClosing, Generic[Received]):
    """The messages of an open stream. Use it in an `async with` block, which closes it."""

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Received:
        message: Received = await self._source.receive()
        if message is omit:
            raise StopAsyncIteration
        return message


class Socket(Stream[Received], Generic[Sent, Received]):
    """An open WebSocket. One thread may send while another iterates."""

    _source: Duplex

    def send(self, message: Sent) -> None:
        run(self._source.send(message))

    def end(self) -> None:
        """Says that no more will be sent. The server's messages can still be read."""
        run(self._source.end())


class AsyncSocket(AsyncStream[Received], Generic[Sent, Received]):
    """An open WebSocket. One task may send while another iterates."""

    _source: Duplex

    async def send(self, message: Sent) -> None:
        await self._source.send(message)

    async def end(self) -> None:
        """Says that no more will be sent. The server's messages can still be read."""
        await self._source.end()


class Sender(_Closing, Generic[Sent, Received]):
    """An open WebSocket that takes messages, and then gives one result."""

    _source: Duplex

    def send(self, message: Sent) -> None:
        run(self._source.send(message))

    def result(self) -> Received:
        """Says that no more will be sent, and waits for the server to finish."""
        result: Received = run(self._source.result())
        return result


class AsyncSender(_AsyncClosing, Generic[Sent, Received]):
    """An open WebSocket that takes messages, and then gives one result."""

    _source: Duplex

    async def send(self, message: Sent) -> None:
        await self._source.send(message)

    async def result(self) -> Received:
        """Says that no more will be sent, and waits for the server to finish."""
        result: Received = await self._source.result()
        return result
