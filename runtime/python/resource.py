"""The base of each service's class: it takes a method's arguments to a call, and gives what the call returns."""

from __future__ import annotations

import functools
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from typing import Any, Generic, ParamSpec, TypeVar

from . import streams
from .backends import Awaiting, run
from .call import Call, Session
from .errors import APIRequestError
from .method import Method
from .models import omit
from .options import RequestOptions, check_options
from .pages import AsyncPage, AsyncPaginator, Page
from .response import Response
from .sse import Events

P = ParamSpec("P")
T = TypeVar("T")
U = TypeVar("U")

Describe = Callable[[], Method]


@functools.cache
def _described(describe: Describe) -> Method:
    """A method's types are imported when it is first called."""
    return describe()


class _Watched(dict[str, Any]):
    """Request options that keep their call, for `with_raw_response`."""

    call: Call


def _new_call(session: Session, method: Method, payload: Any, given: Mapping[str, Any]) -> Call:
    check_options(given, RequestOptions.__optional_keys__)
    headers = {name.lower(): value for name, value in given.get("headers", {}).items()}
    options = {**session.options, **given, "headers": {**session.options["headers"], **headers}}
    if isinstance(payload, dict):
        shared = {name: session.params[name] for name in method.params if name in session.params}
        payload = shared | {name: value for name, value in payload.items() if value is not omit}
    return Call(session, method, payload, options)


async def _open_socket(call: Call) -> Any:
    try:
        from .websocket import Connection
    except ImportError as cause:
        problem = f"{call.method.name} opens a WebSocket. Install this package with its extra, [websockets]."
        raise APIRequestError(problem) from cause
    return await call.with_retries(Connection(call).open)


async def _perform(session: Session, describe: Describe, payload: object, options: Mapping[str, Any] | None) -> Any:
    method, is_async = _described(describe), isinstance(session.backend, Awaiting)
    call = _new_call(session, method, payload, options or {})
    if isinstance(options, _Watched):
        options.call = call
    if method.stream is None:
        result = await call.with_retries(call.unary)
        return (AsyncPage if is_async else Page)(call, method.paging, result) if method.paging else result
    source = await (_open_socket(call) if method.stream == "websocket" else call.with_retries(Events(call).open))
    if method.message is omit:
        return (streams.AsyncStream if is_async else streams.Stream)(source)
    if method.collects:
        return (streams.AsyncSender if is_async else streams.Sender)(source)
    return (streams.AsyncSocket if is_async else streams.Socket)(source)


class Resource:
    def __init__(self, session: Session) -> None:
        self._session = session

    # The result has the type that the generated method declares.
    def _call(self, describe: Describe, payload: object, options: RequestOptions | None) -> T:  # type: ignore[type-var]
        result: T = run(_perform(self._session, describe, payload, options))
        return result


class AsyncResource:
    def __init__(self, session: Session) -> None:
        self._session = session

    def _call(self, describe: Describe, payload: object, options: RequestOptions | None) -> Awaitable[T]:
        return _perform(self._session, describe, payload, options)

    def _pages(self, describe: Describe, payload: object, options: RequestOptions | None) -> AsyncPaginator[T, U]:
        return AsyncPaginator(lambda: self._call(describe, payload, options))


class RawResponse(Generic[T]):
    """A result with its response."""

    def __init__(self, response: Response | None, result: T) -> None:
        assert response is not None
        self._result = result
        self.status_code = response.status
        self.headers = response.headers
        self.content = response.content
        """Empty for a stream and a download."""
        self.view = response.view
        self.request_id = response.header("x-request-id")

    def parse(self) -> T:
        return self._result


def with_response(method: Callable[P, T]) -> Callable[P, RawResponse[T]]:
    @functools.wraps(method)
    def call(*args: Any, **fields: Any) -> RawResponse[T]:
        options = fields["request_options"] = _Watched(fields.get("request_options") or {})
        result = method(*args, **fields)
        return RawResponse(options.call.response, result)

    return call


def with_async_response(method: Callable[P, Awaitable[T]]) -> Callable[P, Coroutine[Any, Any, RawResponse[T]]]:
    @functools.wraps(method)
    async def call(*args: Any, **fields: Any) -> RawResponse[T]:
        options = fields["request_options"] = _Watched(fields.get("request_options") or {})
        result = await method(*args, **fields)
        return RawResponse(options.call.response, result)

    return call
