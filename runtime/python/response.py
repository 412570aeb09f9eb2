"""Reads a response as a result or an error."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import httpx2

from . import bodies
from .errors import APIError, APIResponseError, ServiceError
from .files import Download, File
from .method import Body, Method, Success
from .models import omit, to_base64
from .shapes import Shape, evaluate, shape_of
from .text import file_name, from_cookie, from_header, takes_empty, unescaped
from .wire import dump_json, from_wire, load_json


@dataclass
class Response:
    status: int
    headers: httpx2.Headers
    content: bytes = b""

    @property
    def view(self) -> str:
        return self.header("goa-view") or "default"

    def lines(self, name: str) -> list[str]:
        return [_header_text(value) for key, value in self.headers.raw if key.lower() == name.lower().encode()]

    def header(self, name: str) -> str | None:
        lines = self.lines(name)
        return ", ".join(lines) if lines else None

    def cookie(self, name: str) -> str | None:
        values = [line[len(name) + 1 :] for line in self.lines("set-cookie") if line.startswith(f"{name}=")]
        return re.sub(r'^"(.*)"$', r"\1", values[-1].partition(";")[0].rstrip()) if values else None

    def safe_headers(self) -> dict[str, str]:
        """Errors get logged, and a cookie may be a credential."""
        return {name: value for name, value in self.headers.items() if name != "set-cookie"}


def _header_text(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeError:
        return value.decode("latin-1")


def unexpected(method: Method, response: Response, problem: object) -> APIResponseError:
    error = APIResponseError(f"{method.name}: unexpected response with status {response.status}: {problem}")
    error.status, error.headers = response.status, response.safe_headers()
    error.text = response.content[:2000].decode(errors="replace")[:500]
    return error


def find_success(method: Method, response: Response) -> Success | None:
    if "goa-error" in response.headers:
        return None
    designed = [success for success in method.successes if success.status == response.status]
    # A newer server may succeed with another status.
    if not designed and method.status_by is None and 200 <= response.status < 300:
        designed = list(method.successes)
    success = next((each for each in designed if each.view == response.view), designed[0] if designed else None)
    if not (success and success.body and success.body.others):
        return success
    content_type = response.header("content-type") or ""
    return replace(
        success, body=max(success.body, *success.body.others, key=lambda body: bodies.fit(body, content_type))
    )


def _with_fields(
    wire: Any, shape: Shape, response: Response, headers: Mapping[str, str], cookies: Mapping[str, str]
) -> Any:
    """Converts a value after adding the fields that travel in headers and cookies."""
    if isinstance(wire, dict):
        for name, key in (*headers.items(), *cookies.items()):
            text = response.header(key) if name in headers else response.cookie(key)
            field = shape.field(name)
            wire.pop(name, None)
            if text or (text == "" and takes_empty(field)):
                wire[name] = from_header(key, text, field) if name in headers else from_cookie(text, field)
    return from_wire(wire, shape)


def _read_body(response: Response, success: Success, body: Body, shape: Shape, options: Mapping[str, Any]) -> object:
    content_type = response.header("content-type")
    if body.kind == "bytes":
        return response.content
    if body.kind == "file":
        return File(file_name(response.header("content-disposition") or ""), response.content, content_type or "")
    content_type = content_type or body.media_types[0]
    # A service may label a body as it likes, and a proxy's page is never the designed text.
    is_labelled = "content-type" in map(str.lower, success.headers.values())
    if not is_labelled and bodies.essence(content_type) not in map(bodies.essence, body.media_types):
        content_type = "application/json"
    return bodies.decode(response.content, body, content_type, shape, options)


def read_result(
    method: Method, response: Response, success: Success, options: Mapping[str, Any], download: Download | None = None
) -> Any:
    shape, body = method.result_shape(response.view), success.body
    if shape is None:
        return None
    try:
        wire: Any = omit
        if body:
            part = shape if body.field is None else shape.field(body.field)
            wire = download or _read_body(response, success, body, part, options)
            if body.field is not None and wire is not omit:
                wire = {body.field: wire}
        if wire is omit:
            wire = {}
        if method.status_by is not None and isinstance(wire, dict):
            wire[method.status_by] = success.when
        return _with_fields(wire, shape, response, success.headers, success.cookies)
    except ValueError as problem:
        raise unexpected(method, response, problem) from problem.__cause__


def read_message(method: Method, status: int, view: str, text: str) -> Any:
    """One message of a stream, or the result that ends one."""
    shape = method.result_shape(view)
    try:
        return from_wire(load_json(text), shape) if shape else None
    except ValueError as problem:
        raise unexpected(method, Response(status, httpx2.Headers(), text.encode()), problem) from None


def _standard_body(content: bytes) -> dict[str, Any] | None:
    with contextlib.suppress(ValueError):
        body = load_json(content)
        if isinstance(body, dict) and isinstance(body.get("fault"), bool):
            return body
    return None


def _received(kind: type[ServiceError], name: str, response: Response, facts: Mapping[str, Any]) -> ServiceError:
    # The problem format has the message in `detail`.
    texts = [facts.get("message"), facts.get("detail"), name]
    error = kind(next(text for text in texts if isinstance(text, str) and text))
    error.name, error.status, error.headers = name, response.status, response.safe_headers()
    for key, expected in {"id": str, "temporary": bool, "timeout": bool, "fault": bool, "issues": list}.items():
        if isinstance(facts.get(key), expected):
            setattr(error, key, facts[key])
    return error


_holds_base64 = re.compile(r"[/+.-](json|msgpack)(;|$)")


def _error_body(kind: type[ServiceError], response: Response, shape: Shape) -> object:
    media_type = bodies.essence(response.header("content-type") or "application/json")
    if kind._media_types and not media_type.endswith("json"):
        if shape.present.kind == "string":
            return response.content.decode(errors="replace")
        if shape.present.kind == "bytes" and not any(map(_holds_base64.search, kind._media_types)):
            return to_base64(response.content)
    return load_json(response.content or b"{}")


def _designed(kind: type[ServiceError], response: Response, standard: Mapping[str, Any]) -> ServiceError:
    """Raises `ValueError` where the data does not fit."""
    annotations = vars(kind).get("__annotations__", {})
    slot = next((name for name in ("body", "meta") if name in annotations), None)
    if slot == "body":
        standard = {key: unescaped(response.header(f"goa-attribute-{key}") or "") or None for key in ("id", "message")}
    error = _received(kind, kind.name, response, standard)
    if slot and (annotation := evaluate(kind, annotations[slot])) is not None:
        wire = _error_body(kind, response, shape_of(annotation)) if slot == "body" else standard.get("meta") or {}
        setattr(error, slot, _with_fields(wire, shape_of(annotation), response, kind._in_headers, {}))
    return error


def _fit(kind: type[ServiceError], response: Response) -> tuple[int, int] | None:
    """For a server that does not name its errors: how close one with a body is by status, and then by media type."""
    body = vars(kind).get("__annotations__", {}).get("body")
    ranks = {str(response.status): 3, f"{response.status // 100}XX": 2, "default": 1 if response.status >= 300 else 0}
    rank = ranks.get(kind._range or str(kind.status))
    if not rank or body is None or (body == "None" and response.content):
        return None
    offered = Body(media_types=kind._media_types) if kind._media_types else Body()
    return rank, 4 if body == "None" else bodies.fit(offered, response.header("content-type") or "application/json")


def read_error(method: Method, response: Response) -> APIError:
    """A designed error where it fits, else a plain `ServiceError`, else an `APIResponseError`."""
    standard = _standard_body(response.content)
    name = response.header("goa-error") or (standard or {}).get("name")
    name = name if isinstance(name, str) else ""
    if name:
        designed = [kind for kind in method.errors if kind.name in (name, unescaped(name))]
    else:
        fits = {kind: fit for kind in method.errors if (fit := _fit(kind, response))}
        designed = [kind for kind in fits if fits[kind] == max(fits.values())]
    if len(designed) == 1:
        with contextlib.suppress(ValueError):
            return _designed(designed[0], response, standard or {})
    if name and (standard or not designed):
        return _received(ServiceError, name, response, standard or {})
    return unexpected(method, response, "it is not a designed error")


def read_stream_error(method: Method, text: str | bytes) -> APIError:
    """The error that an open stream reports, read as if it had been a response."""
    response = Response(500, httpx2.Headers(), text.encode() if isinstance(text, str) else text)
    try:
        report = load_json(text)
        response.status = int(report.get("status", 500))
        response.headers = httpx2.Headers(report.get("headers"), encoding="utf-8")
        if "body" in report:
            response.headers["goa-error"] = report["name"]
            response.content = dump_json(report["body"])
    except (ValueError, TypeError, AttributeError, KeyError, OverflowError):
        return unexpected(method, response, "its error cannot be read")
    return read_error(method, response)
