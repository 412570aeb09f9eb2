"""One call: its credentials, its time-out and its retries."""

from __future__ import annotations

import contextlib
import random
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx2

from . import credentials
from .backends import Backend, limit_reads, read_up_to
from .errors import (
    APIConnectionError,
    APIError,
    APIRequestError,
    APIResponseError,
    APITimeoutError,
    ServiceError,
    hide_secret,
)
from .files import Download
from .method import Method, Scheme
from .request import Request, write_request
from .response import Response, find_success, read_error, read_result, unexpected

T = TypeVar("T")

Exchange = Callable[[httpx2.Request], Awaitable[T]]


@dataclass(frozen=True, repr=False)
class Session:
    """What the calls of a client share."""

    backend: Backend
    base_url: httpx2.URL
    schemes: Mapping[str, Scheme]
    credentials: Mapping[str, object]
    params: Mapping[str, object]
    options: Mapping[str, Any]


def backoff(retry: int) -> float:
    return min(0.125 * (1 << min(retry, 5)), 4) * (1 + random.random())


def _retry_delay(error: APIError, retry: int) -> float | None:
    if isinstance(error, APIConnectionError):
        return backoff(retry)
    if not isinstance(error, ServiceError | APIResponseError):
        return None
    if error.status not in (429, 502, 503, 504) and not (isinstance(error, ServiceError) and error.temporary):
        return None
    after, asked = error.headers.get("retry-after", ""), 0.0
    with contextlib.suppress(ValueError, OverflowError):
        asked = parsedate_to_datetime(after).timestamp() - time.time() if after[:1].isalpha() else float(after)
    # A server may ask for a longer wait, but never for a shorter one.
    return max(backoff(retry), min(asked, 2**31 / 1000))


class Call:
    def __init__(self, session: Session, method: Method, payload: Any, options: Mapping[str, Any]) -> None:
        self.session = session
        self.backend = session.backend
        self.method = method
        self.payload = payload
        self.options = options
        with self.writing():
            self.request = write_request(method, payload, options)
        # By default the server gives up first.
        self.timeout: float | None = options.get(
            "timeout", None if self.request.is_long else max(30, method.timeout + 1)
        )
        self.deadline: float | None = None
        self.response: Response | None = None

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, httpx2.InvalidURL) as problem:
            raise APIRequestError(f"{self.method.name}: {problem}") from None

    @property
    def seconds_left(self) -> float | None:
        return self.deadline and max(self.deadline - time.monotonic(), 0.001)

    async def with_retries(
        self, exchange: Exchange[T], request: Request | None = None, retries: float | None = None
    ) -> T:
        """Tries within the time-out, and as often as is safe. `exchange` sends one try, and reads its response."""
        request = request or self.request
        if retries is None:
            retries = self.options["max_retries"] if request.is_idempotent else 0
        self.deadline = time.monotonic() + self.timeout if self.timeout else None
        retry = 0
        while True:
            try:
                return await self._try(exchange, request, may_renew=True)
            except APIError as error:
                delay = _retry_delay(error, retry)
                # A wait that would outlast the deadline could only hide this error behind a time-out.
                if delay is None or retry >= retries or delay >= (self.seconds_left or float("inf")):
                    raise
            await self.backend.sleep(delay)
            retry += 1

    async def _try(self, exchange: Exchange[T], unsigned: Request, may_renew: bool) -> T:
        session, request = self.session, unsigned.copy()
        held = await credentials.gather(self.backend, self.method.security, session.credentials)
        with self.writing():
            secrets = [credentials.place(request, session.schemes[name], value) for name, value in held.items()]
            built = request.build(session.base_url, self.backend)
        if any(session.schemes[name].place == "query" for name in held):
            built.url = credentials.SecretURL(built.url)
        try:
            return await exchange(built)
        except httpx2.TimeoutException as cause:
            raise APITimeoutError(f"{self.method.name}: timeout after {self.timeout} s") from cause
        except httpx2.RequestError as cause:
            raise APIConnectionError(f"{self.method.name}: the connection failed ({type(cause).__name__})") from cause
        except httpx2.InvalidURL:
            # httpx2 reads the Location of a redirect, even where it does not follow it.
            raise APIResponseError(f"{self.method.name}: the server redirects to what is no HTTP URL") from None
        except (ServiceError, APIResponseError) as error:
            for secret in secrets:
                hide_secret(error, secret)
            if error.status == 401 and not held and "authorization" not in built.headers:
                error.args = (error.message + credentials.advice(self.method.security, session.schemes),)
            is_renewed = may_renew and error.status == 401 and credentials.renew(held, session.credentials)
            if not is_renewed or request.is_one_shot:
                raise
        return await self._try(exchange, unsigned, may_renew=False)

    async def send(self, request: httpx2.Request) -> tuple[httpx2.Response, Response]:
        source = await self.backend.send(request, self.seconds_left)
        self.response = Response(source.status_code, source.headers)
        return source, self.response

    async def read_rest(self, source: httpx2.Response, response: Response, limit: str = "max_error_bytes") -> Response:
        response.content = await read_up_to(self.backend, source, self.options.get(limit), self.deadline)
        return response

    async def unary(self, request: httpx2.Request) -> Any:
        method = self.method
        source, response = await self.send(request)
        success = find_success(method, response)
        if success is None:
            raise read_error(method, await self.read_rest(source, response))
        if success.body is None:
            return read_result(method, await self.read_rest(source, response), success, self.options)
        if success.body.kind == "byteStream":
            limit_reads(source, self.options.get("idle_timeout") or None)
            try:
                return read_result(method, response, success, self.options, Download(method.name, self.backend, source))
            except APIError:
                await self.backend.close(source)
                raise
        await self.read_rest(source, response, "max_result_bytes")
        limit = self.options.get("max_result_bytes")
        if limit and len(response.content) > limit:
            raise unexpected(method, response, f"the result is larger than {limit} bytes (max_result_bytes)")
        return read_result(method, response, success, self.options)
