"""Files, uploads and downloads."""

from __future__ import annotations

import mimetypes
import os
import uuid
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TypeAlias

import anyio
import httpx2
from typing_extensions import Self

from .backends import Awaiting, Backend, run
from .errors import StreamCutError
from .models import omit

_CHUNK_BYTES = 2**16


@dataclass(frozen=True)
class File:
    """A file in memory. In a result, its name is the server's text, and no safe path."""

    name: str
    content: bytes = field(repr=False)
    content_type: str = ""


FileInput: TypeAlias = File | bytes | IO[bytes] | os.PathLike[str] | tuple[str, bytes] | tuple[str, bytes, str]
ByteStreamInput: TypeAlias = bytes | IO[bytes] | os.PathLike[str] | Iterable[bytes] | AsyncIterable[bytes]


def to_file(value: object) -> object:
    """Gives `omit` for what is no `FileInput`."""
    if isinstance(value, bytes):
        return File("blob", value)
    if isinstance(value, os.PathLike):
        value = (Path(value).name, Path(value).read_bytes())
    elif hasattr(value, "read"):
        value = (Path(str(getattr(value, "name", "blob"))).name, value.read())
    if isinstance(value, tuple) and len(value) in (2, 3) and isinstance(value[1], bytes):
        return File(value[0], value[1], value[2] if len(value) == 3 else mimetypes.guess_type(value[0])[0] or "")
    return value if isinstance(value, File) else omit


class Upload:
    """A body that is sent as it is read. Only a path can be sent a second time."""

    def __init__(self, source: object) -> None:
        if isinstance(source, str) or not isinstance(source, os.PathLike | Iterable | AsyncIterable):
            raise TypeError("a raw body is bytes, a Path, a file that is open in binary mode, or an iterable of bytes")
        self._source = source
        self.size = os.stat(source).st_size if isinstance(source, os.PathLike) and os.path.isfile(source) else None

    def content(self, backend: Backend) -> Iterable[bytes] | AsyncIterable[bytes]:
        if isinstance(backend, Awaiting):
            return self._async_chunks()
        if not isinstance(self._source, os.PathLike | Iterable):
            raise TypeError("an async iterable needs the AsyncClient")
        return self._chunks()

    def _chunks(self) -> Iterator[bytes]:
        if isinstance(self._source, os.PathLike):
            with open(self._source, "rb") as file:
                yield from iter(lambda: file.read(_CHUNK_BYTES), b"")
        elif hasattr(self._source, "read") and not isinstance(self._source, Download):
            while chunk := self._source.read(_CHUNK_BYTES):
                yield chunk
        elif isinstance(self._source, Iterable):
            yield from self._source

    async def _async_chunks(self) -> AsyncIterator[bytes]:
        if isinstance(self._source, AsyncIterable):
            async for chunk in self._source:
                yield chunk
            return
        chunks = self._chunks()
        while (chunk := await anyio.to_thread.run_sync(next, chunks, None)) is not None:
            yield chunk


class Download:
    """Bytes that come as they are read. Read them to the end, or close it.

    With an `AsyncClient`, use `async for`, `async with` and the methods that start with `a`.
    """

    def __init__(self, name: str, backend: Backend, response: httpx2.Response) -> None:
        self._name = name
        self._backend = backend
        self._response = response
        self._next_chunk = backend.chunks(response)
        self._is_used = False

    async def _next(self) -> bytes | None:
        try:
            return await self._next_chunk()
        except httpx2.RequestError as cause:
            await self.aclose()
            raise StreamCutError(f"{self._name}: the download was cut before its end") from cause

    def _start(self, is_async: bool) -> None:
        if is_async != isinstance(self._backend, Awaiting):
            raise TypeError("Read a download in the way of its client: sync for Client, and async for AsyncClient.")
        if self._is_used:
            raise RuntimeError("This download has been read already.")
        self._is_used = True

    def __iter__(self) -> Iterator[bytes]:
        self._start(is_async=False)
        with self:
            while (chunk := run(self._next())) is not None:
                yield chunk

    async def __aiter__(self) -> AsyncIterator[bytes]:
        self._start(is_async=True)
        async with self:
            while (chunk := await self._next()) is not None:
                yield chunk

    def read(self) -> bytes:
        return b"".join(self)

    async def aread(self) -> bytes:
        return b"".join([chunk async for chunk in self])

    def write_to_file(self, path: str | os.PathLike[str]) -> None:
        """Replaces the file only once all has come."""
        draft = _draft_of(path)
        try:
            with self, draft.open("wb") as file:
                file.writelines(self)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    async def awrite_to_file(self, path: str | os.PathLike[str]) -> None:
        draft = _draft_of(path)
        try:
            async with self, await anyio.open_file(draft, "wb") as file:
                async for chunk in self:
                    await file.write(chunk)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def close(self) -> None:
        run(self.aclose())

    async def aclose(self) -> None:
        await self._backend.close(self._response)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()


def _draft_of(path: str | os.PathLike[str]) -> Path:
    return Path(path).with_name(f".{uuid.uuid4().hex}.part")
