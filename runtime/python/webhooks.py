"""Checks a webhook, as Standard Webhooks 1.0 describes."""

from __future__ import annotations

import base64
import contextlib
import hmac
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, Literal, Protocol, TypeVar

from .errors import InvalidWebhookError
from .shapes import Shape, shape_of
from .wire import ShapeError, from_wire, load_json

Name = TypeVar("Name", bound=str)
Data = TypeVar("Data")

_TOLERANCE_SECONDS = 300


class WebhookHeaders(Protocol):
    """A dict, or the headers of a web framework's request."""

    def items(self) -> Iterable[tuple[str, str]]: ...


@dataclass(frozen=True)
class Event(Generic[Name, Data]):
    id: str
    """The same for each delivery of the event."""
    type: Name
    timestamp: datetime
    data: Data


@dataclass(frozen=True)
class UnknownEvent:
    """An event that is newer than this package."""

    id: str
    timestamp: datetime
    raw: dict[str, Any]
    type: Literal["unknown"] = "unknown"


def _key(secret: str) -> bytes:
    with contextlib.suppress(ValueError):
        if key := base64.b64decode(secret.strip().removeprefix("whsec_"), validate=True):
            return key
    raise ValueError("A webhook secret is whsec_ and then base64.")


def _header(headers: WebhookHeaders, name: str) -> str:
    if value := " ".join(value for key, value in headers.items() if key.lower() == name):
        return value
    raise InvalidWebhookError(f"the header {name} is missing")


def _check(body: bytes, headers: WebhookHeaders, secrets: Sequence[str]) -> None:
    if not (keys := [_key(secret) for secret in secrets]):
        raise ValueError("A webhook needs at least one secret.")
    timestamp = _header(headers, "webhook-timestamp")
    signed = f"{_header(headers, 'webhook-id')}.{timestamp}.".encode(errors="replace") + body
    expected = [b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256")) for key in keys]
    given = re.split(rb",? +", _header(headers, "webhook-signature").encode(errors="replace"))
    if not any(hmac.compare_digest(ours, theirs) for ours in expected for theirs in given):
        raise InvalidWebhookError("the signature does not match: check the secret, and that the body is as it came")
    if not re.fullmatch(r"[0-9]{1,20}", timestamp) or abs(time.time() - int(timestamp)) > _TOLERANCE_SECONDS:
        raise InvalidWebhookError("webhook-timestamp is over five minutes off: it is a replay, or a clock is wrong")


def verify_event(
    events: Mapping[str, Callable[[], object]], body: bytes | str, headers: WebhookHeaders, secret: str | Sequence[str]
) -> Event[Any, Any] | UnknownEvent:
    """`events` gives the type of each event's data."""
    if not isinstance(body, bytes | bytearray | str):
        raise TypeError("verify_webhook needs the body as it came, as bytes or text, before any JSON parser.")
    content = body.encode() if isinstance(body, str) else bytes(body)
    _check(content, headers, [secret] if isinstance(secret, str) else secret)
    try:
        raw = load_json(content)
        name, timestamp = from_wire(raw["type"], Shape("string")), from_wire(raw["timestamp"], Shape("date"))
    except (ValueError, TypeError, KeyError):
        raise InvalidWebhookError("the body is not { type, timestamp, data }") from None
    if name not in events:
        return UnknownEvent(_header(headers, "webhook-id"), timestamp, raw)
    try:
        return Event(
            _header(headers, "webhook-id"), name, timestamp, from_wire(raw.get("data"), shape_of(events[name]()))
        )
    except ShapeError as problem:
        raise InvalidWebhookError(f"data{problem.path} {problem.problem}") from None
