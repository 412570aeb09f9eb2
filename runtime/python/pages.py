"""Pages, whose iteration goes on through those that follow."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable, Generator, Iterator
from typing import Any, Generic, TypeVar
from urllib.parse import unquote_plus

import httpx2
from typing_extensions import Self

from .backends import run
from .call import Call
from .errors import APIResponseError
from .method import Paging
from .models import Model
from .shapes import shape_of

Item = TypeVar("Item")
Result = TypeVar("Result")


def _field(result: object, name: str) -> Any:
    if isinstance(result, Model):
        member = shape_of(type(result)).fields.get(name)
        return member and getattr(result, member.attribute)
    return result.get(name) if isinstance(result, dict) else None


def _next_link(value: object) -> str | None:
    """A URL as it stands, or the `next` one among the entries of a `Link` header (RFC 8288)."""
    text = (",".join(value) if isinstance(value, list) else str(value or "")).strip()
    if not text.startswith("<"):
        return text
    target = None
    for entry in re.finditer(r'<([^<>]*)>|;\s*([^\s=;,<]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s;,]*))', text):
        target = target if entry[1] is None else entry[1]
        if (entry[2] or "").lower() == "rel" and "next" in (entry[3] or entry[4] or "").lower().split():
            return target
    return None


def _follow(last: Call, link: str) -> Call:
    """Every page gets the client's credentials and headers, so a link must stay at the first one's origin."""
    session, here = last.session, last.request.url(last.session.base_url)
    try:
        url = here.join(link)
    except (httpx2.InvalidURL, ValueError):
        url = httpx2.URL()
    if (url.scheme, url.netloc, url.userinfo) != (here.scheme, here.netloc, b""):
        raise APIResponseError(f"{last.method.name}: the link to the next page leads away from {here.host}")
    # A server may repeat a key from the query, which the client adds again.
    keys = [scheme.key for scheme in session.schemes.values() if scheme.place == "query"]
    pairs = [
        pair for pair in url.query.decode().split("&") if pair and unquote_plus(pair.partition("=")[0]) not in keys
    ]
    call = Call(session, last.method, last.payload, last.options)
    call.request.link, call.request.query = url.copy_with(query=None), pairs
    return call


class _Progress:
    """Notices pages that never end, in bounded memory."""

    def __init__(self, call: Call, paging: Paging) -> None:
        self._call = call
        self._recent = deque([paging.cursor and call.payload.get(paging.cursor)], maxlen=1000)
        self._checkpoint = None
        self._count = 0
        self._empty = 0

    def check(self, cursor: Any, is_empty: bool) -> None:
        name, most_empty = self._call.method.name, self._call.options["max_empty_pages"]
        if cursor in self._recent or cursor == self._checkpoint:
            raise APIResponseError(f"{name}: the server repeated a cursor, so the pages never end")
        self._empty = self._empty + 1 if is_empty else 0
        if most_empty and self._empty > most_empty:
            raise APIResponseError(f"{name}: the server sent over {most_empty} empty pages in a row (max_empty_pages)")
        self._recent.append(cursor)
        self._count += 1
        # Brent's algorithm finds the cycles that are longer than the recent cursors.
        if self._count.bit_count() == 1:
            self._checkpoint = cursor


class _Page(Generic[Item, Result]):
    def __init__(self, call: Call, paging: Paging, result: Result) -> None:
        self._call = call
        self._paging = paging
        self.result = result
        """All that the server sent for this page."""
        self.items: list[Item] = _field(result, paging.items) or []
        """Those of this page alone."""
        self._cursor = _field(result, paging.next)
        if paging.cursor is None:
            self._cursor = _next_link(self._cursor)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.result!r})"

    def has_next_page(self) -> bool:
        return self._cursor not in (None, "")

    async def _next(self) -> Self:
        if not self.has_next_page():
            raise RuntimeError("This is the last page. Ask has_next_page() first.")
        last = self._call
        if self._paging.cursor is None:
            call = _follow(last, self._cursor)
        else:
            call = Call(last.session, last.method, {**last.payload, self._paging.cursor: self._cursor}, last.options)
        return type(self)(call, self._paging, await call.with_retries(call.unary))


class Page(_Page[Item, Result]):
    """One page. A loop over it gives its items, and then those of every later page."""

    def get_next_page(self) -> Self:
        return run(self._next())

    def iter_pages(self) -> Iterator[Self]:
        page, progress = self, _Progress(self._call, self._paging)
        yield page
        while page.has_next_page():
            progress.check(page._cursor, not page.items)
            page = page.get_next_page()
            yield page

    def __iter__(self) -> Iterator[Item]:
        for page in self.iter_pages():
            yield from page.items


class AsyncPage(_Page[Item, Result]):
    """One page. An `async for` over it gives its items, and then those of every later page."""

    async def get_next_page(self) -> Self:
        return await self._next()

    async def iter_pages(self) -> AsyncIterator[Self]:
        page, progress = self, _Progress(self._call, self._paging)
        yield page
        while page.has_next_page():
            progress.check(page._cursor, not page.items)
            page = await page.get_next_page()
            yield page

    async def __aiter__(self) -> AsyncIterator[Item]:
        async for page in self.iter_pages():
            for item in page.items:
                yield item


class AsyncPaginator(Generic[Item, Result]):
    """Await it for the first page, or loop over it with `async for` for every item."""

    def __init__(self, first: Callable[[], Awaitable[AsyncPage[Item, Result]]]) -> None:
        self._first = first

    def __await__(self) -> Generator[Any, None, AsyncPage[Item, Result]]:
        return self._first().__await__()

    async def __aiter__(self) -> AsyncIterator[Item]:
        async for item in await self:
            yield item
