"""Writes a call as a request."""

from __future__ import annotations

import dataclasses
import json
import re
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import httpx2

from . import bodies
from .backends import Backend
from .files import File, Upload, to_file
from .method import Body, Method, Route
from .models import omit
from .shapes import Shape
from .text import attachment, checked_header, escaped, to_cookie, to_header, to_pairs, to_text, with_json_text
from .wire import to_wire

_KEY_HEADER = "idempotency-key"


@dataclass
class Request:
    """A request before it is sent. Header names are in lower case."""

    verb: str
    path: str
    headers: dict[str, str]
    query: list[str] = field(default_factory=list)
    content: bytes | Upload | None = None
    parts: list[bodies.Part] | None = None
    link: httpx2.URL | None = None
    """A later page's URL, in place of the path."""
    is_idempotent: bool = False
    is_long: bool = False
    """It takes as long as its size asks, so it has no time-out unless the caller sets one."""

    @property
    def is_one_shot(self) -> bool:
        return isinstance(self.content, Upload) and self.content.size is None

    def copy(self) -> Request:
        return dataclasses.replace(self, headers=dict(self.headers), query=list(self.query))

    def add_cookie(self, name: str, value: object) -> None:
        self.headers["cookie"] = "; ".join(filter(None, [self.headers.get("cookie"), f"{name}={to_cookie(value)}"]))

    def url(self, base_url: httpx2.URL) -> httpx2.URL:
        base_path, _, base_query = (self.link or base_url).raw_path.decode().partition("?")
        path = base_path if self.link else base_path.removesuffix("/") + self.path
        query = "&".join(filter(None, [base_query, *self.query])).replace("'", "%27")
        return base_url.copy_with(raw_path=(path + (query and f"?{query}")).encode())

    def build(self, base_url: httpx2.URL, backend: Backend) -> httpx2.Request:
        headers = httpx2.Headers(backend.http.headers, encoding="utf-8")
        for name, value in self.headers.items():
            if not re.fullmatch(r"[\w!#$%&'*+.^`|~-]+", name, re.ASCII):
                raise ValueError(f"{name!r} cannot be the name of a header")
            headers[name] = checked_header(name, value)
        content = self.content.content(backend) if isinstance(self.content, Upload) else self.content
        return httpx2.Request(self.verb, self.url(base_url), headers=headers.raw, content=content, files=self.parts)


def choose_route(method: Method, payload: Any) -> Route:
    """The first route whose path the payload can fill."""
    given = [name for name, value in payload.items() if value is not None] if isinstance(payload, Mapping) else []
    return next(
        (route for route in method.routes if all(name in given for name in route.path_fields)), method.routes[0]
    )


def _choose_body(whole: Body | None, payload: Any, options: Mapping[str, Any]) -> Body | None:
    """The body whose field the payload has. Where that has several formats, `media_type` picks one."""
    if not whole or not whole.others:
        return whole
    given = [body for body in (whole, *whole.others) if body.field is None or body.field in payload]
    if len(fields := {str(body.field) for body in given}) > 1:
        raise ValueError(f"a request has one body, so give only one of {' and '.join(sorted(fields))}")
    if not given and whole.needs_one:
        names = dict.fromkeys(str(body.field) for body in (whole, *whole.others))
        raise ValueError(f"the request needs a body: {' or '.join(names)}")
    return max(given, key=lambda body: bodies.fit(body, options.get("media_type", "")), default=whole)


def _path_text(name: str, value: object, following: str, is_wildcard: bool) -> str:
    text = "" if value is None else escaped(value)
    if is_wildcard:
        text = text.replace("%2F", "/")
    if re.search(r"(^|/)\.\.?(/|$)", text) or not (text or is_wildcard):
        raise ValueError(f'{name} is in the path, so it cannot be missing, "", "." or ".."')
    delimiter = re.match(r"([^{/]+)\{", following)
    if not delimiter:
        return text

    # A server ends the parameter at the first text that leads to the next one: the dot of `{file}.{ext}`.
    def keep_apart(piece: re.Match[str]) -> str:
        is_delimiter = len(piece[0]) == 1 and (text + delimiter[1]).startswith(delimiter[1], piece.start())
        return f"%{ord(piece[0]):02X}" if is_delimiter else piece[0]

    return re.sub(r"%..|.", keep_apart, text)


def _query_pairs(name: str, value: object, route: Route) -> list[str]:
    separator = route.separators.get(name)
    if separator is None or not isinstance(value, list):
        return to_pairs(name, with_json_text(value) if route.json_objects else value, route.indices)
    items = [to_text(item) for item in value]
    if any(separator in item for item in items):
        raise ValueError(f'an item of {name} cannot hold "{separator}", which separates the items')
    # An empty value would say neither [] nor [""].
    if items in ([], [""]):
        return to_pairs(name, value, indices=False)
    return [f"{escaped(name)}={(separator if separator == ',' else escaped(separator)).join(map(escaped, items))}"]


def _write_raw(request: Request, body: Body, value: object) -> None:
    designed = next((each for each in body.media_types if "*" not in each), "application/octet-stream")
    file = to_file(value) if body.kind == "file" else value
    if isinstance(file, File):
        if body.kind == "file" and not isinstance(value, bytes):
            request.headers.setdefault("content-disposition", attachment(file.name))
        designed, value = file.content_type or designed, file.content
    request.headers.setdefault("content-type", designed)
    request.content = bytes(value) if isinstance(value, bytes | bytearray | memoryview) else Upload(value)
    request.is_long = body.kind == "byteStream"
    size = request.content.size if isinstance(request.content, Upload) else len(request.content)
    if size is not None and request.headers.setdefault("content-length", str(size)) != str(size):
        raise ValueError(f"Content-Length is {request.headers['content-length']}, but the body has {size} bytes")


def _write_body(request: Request, body: Body, value: Any, shape: Shape, options: Mapping[str, Any]) -> None:
    if body.is_raw:
        _write_raw(request, body, value)
    elif body.kind == "multipart":
        boundary = uuid.uuid4().hex
        request.headers["content-type"] = f"multipart/form-data; boundary={boundary}"
        request.parts = list(bodies.parts(value, shape))
        request.content = None if request.parts else f"--{boundary}--\r\n".encode()
    else:
        content_type = request.headers.get("content-type") or bodies.choose_media_type(body, options, writes=True)
        request.headers["content-type"] = content_type
        request.content = bodies.encode(value, body, content_type, shape, options)


def _accept(method: Method, options: Mapping[str, Any]) -> str:
    body = next((success.body for success in method.successes if success.body), None)
    if body and body.others:
        wanted: str = options.get("media_type", "")
        return (
            wanted if wanted and any(bodies.fit(each, wanted) for each in (body, *body.others)) else body.media_types[0]
        )
    if body:
        return bodies.choose_media_type(body, options, writes=False) if body.kind == "encoded" else "*/*"
    return method.stream_type if method.stream in ("sse", "jsonl") else "application/json"


def _write_key(request: Request, method: Method, route: Route, own: str | None) -> None:
    """Gives the call one key for all its tries, and decides whether it may be repeated."""
    has_field = _KEY_HEADER in map(str.lower, route.headers.values())
    if own is not None:
        if not (method.idempotency_key or has_field):
            raise ValueError("this method takes no idempotency key")
        # A header loses its outer spaces, and a server takes a leading quote to start a quoted key.
        request.headers[_KEY_HEADER] = json.dumps(own) if re.search(r'^[ "]| \Z', own) else own
    elif method.idempotency_key:
        request.headers.setdefault(_KEY_HEADER, str(uuid.uuid4()))
    has_key = bool(request.headers.get(_KEY_HEADER))
    is_safe = (method.idempotency_key == "designed" and has_key) or (method.idempotent and (has_key or not has_field))
    request.is_idempotent = (is_safe or route.verb in ("GET", "HEAD", "PUT", "DELETE")) and not request.is_one_shot


def _check_params(method: Method, route: Route, payload: Any, headers: Mapping[str, str]) -> None:
    for name, is_required in method.params.items():
        if is_required and name not in payload and route.headers.get(name, "").lower() not in headers:
            raise ValueError(f"{name} is missing: give it to the method, or in the client's params")


def write_request(method: Method, payload: Any, options: Mapping[str, Any]) -> Request:
    """Raises `ValueError` or `TypeError` for what cannot be sent."""
    route = choose_route(method, payload)
    shape, body = method.payload_shape, _choose_body(route.body, payload, options)
    request = Request(route.verb, "", {"accept": _accept(method, options), **options["headers"]})
    _check_params(method, route, payload, request.headers)

    raw: Any = omit
    if body and body.is_raw and body.field is None:
        raw, payload = payload, omit
    elif body and body.is_raw:
        raw, payload = payload.get(body.field, omit), {**payload, body.field: omit}
    wire: Any = omit if payload is omit else to_wire(payload, shape)

    def take(name: str) -> Any:
        """What is left at the end is the body. Outside it there is no null, so `None` is absent."""
        return wire if route.bare else wire.pop(name, None)

    def fill(match: re.Match[str]) -> str:
        return _path_text(match[2], take(match[2]), route.path[match.end() :], is_wildcard=bool(match[1]))

    request.path = re.sub(r"\{(\*?)(.*?)\}", fill, route.path)
    for name, key in route.query.items():
        if (value := take(name)) != {} or key not in route.empty_by_default:
            request.query += _query_pairs(key, value, route)
    for name, key in route.headers.items():
        if (value := take(name)) is not None:
            request.headers[key.lower()] = to_header(key, value, shape if route.bare else shape.field(name))
    for name, key in route.cookies.items():
        if (value := take(name)) is not None:
            request.add_cookie(key, value)
    if body:
        value = raw if body.is_raw else wire if body.field is None else wire.get(body.field, omit)
        if value is not omit:
            _write_body(request, body, value, shape if body.field is None else shape.field(body.field), options)
    _write_key(request, method, route, options.get("idempotency_key"))
    return request
