"""A method of the API as data. Fields have their names on the wire, and types are annotations."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from .errors import ServiceError
from .models import omit
from .shapes import UNKNOWN, Shape, shape_of


@dataclass(frozen=True)
class Body:
    kind: Literal["encoded", "multipart", "bytes", "byteStream", "file"] = "encoded"
    field: str | None = None
    """The one field that is the whole body. Without it, the body holds all that travels nowhere else."""
    media_types: Sequence[str] = ("application/json",)
    as_json: Sequence[str] = ()
    """Media types and ranges that hold JSON without being named for it."""
    indices: bool = False
    """A form gives an index to every item of a list."""
    json_objects: bool = False
    """A form has each object as JSON text."""
    others: Sequence[Body] = ()
    """The bodies that other media types have in place of this one."""
    needs_one: bool = False
    """A request must have this body or one of `others`."""

    @property
    def is_raw(self) -> bool:
        return self.kind not in ("encoded", "multipart")


@dataclass(frozen=True)
class Route:
    verb: str
    path: str
    query: Mapping[str, str] = field(default_factory=dict)
    separators: Mapping[str, str] = field(default_factory=dict)
    """Query keys whose one value holds all the items of an array."""
    indices: bool = False
    """The query gives an index to every item of a list."""
    json_objects: bool = False
    """The query has each object as JSON text."""
    empty_by_default: Sequence[str] = ()
    """Query keys of records that are left out when empty, since Goa reads `m[]` as a map with one key."""
    headers: Mapping[str, str] = field(default_factory=dict)
    cookies: Mapping[str, str] = field(default_factory=dict)
    body: Body | None = None
    bare: bool = False
    """The payload is no object: it is the route's one parameter."""

    @property
    def path_fields(self) -> list[str]:
        return re.findall(r"\{\*?(.*?)\}", self.path)


@dataclass(frozen=True)
class Success:
    status: int
    body: Body | None = None
    view: str | None = None
    when: object = None
    """The value of the `status_by` field that this status stands for."""
    headers: Mapping[str, str] = field(default_factory=dict)
    cookies: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Scheme:
    kind: Literal["basic", "apiKey", "bearer", "oauth2"]
    place: Literal["header", "query", "cookie"]
    key: str
    variable: str
    """In the environment."""


@dataclass(frozen=True)
class Paging:
    items: str
    next: str
    cursor: str | None = None
    """The payload's field that takes `next`. Without one, `next` is a link."""


@dataclass(frozen=True)
class Method:
    name: str
    routes: Sequence[Route]
    successes: Sequence[Success] = ()
    payload: object = omit
    result: object = omit
    """With `stream`, of each message that comes."""
    views: Mapping[str, object] | None = None
    status_by: str | None = None
    errors: Sequence[type[ServiceError]] = ()
    security: Sequence[Sequence[str]] = ()
    """Alternatives, each of schemes that must all pass."""
    params: Mapping[str, bool] = field(default_factory=dict)
    """The shared params, and whether each is required."""
    idempotent: bool = False
    idempotency_key: Literal["designed", "field"] | None = None
    """The client makes a key, for the server's own store or for a field that the caller left out."""
    timeout: float = 0
    paging: Paging | None = None
    stream: Literal["sse", "jsonl", "websocket"] | None = None
    stream_type: str = "text/event-stream"
    resumes: Literal["if idempotent", "always"] | None = None
    message: object = omit
    """What the caller sends on a WebSocket."""
    collects: bool = False
    """The WebSocket ends with one result, or none."""

    @functools.cached_property
    def payload_shape(self) -> Shape:
        return UNKNOWN if self.payload is omit else shape_of(self.payload)

    @functools.cached_property
    def _result_shapes(self) -> Mapping[str, Shape]:
        views = self.views or ({} if self.result is omit else {"default": self.result})
        return {name: shape_of(annotation) for name, annotation in views.items()}

    def result_shape(self, view: str) -> Shape | None:
        """A view that is newer than this package is let through as it came."""
        return self._result_shapes.get(view, UNKNOWN) if self.views else self._result_shapes.get("default")
