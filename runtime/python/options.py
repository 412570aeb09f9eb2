"""The options of a client and of a call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypedDict


class Codec(Protocol):
    """Reads and writes a media type beyond JSON, forms and text. Its values are those that JSON would hold."""

    @property
    def media_types(self) -> Sequence[str]: ...

    def encode(self, value: Any, /) -> bytes: ...

    def decode(self, content: bytes, /) -> Any: ...


class _SharedOptions(TypedDict, total=False):
    timeout: float | None
    """Seconds for all tries together; for a stream or a download, until it opens. Default: 30. `None` is no limit."""
    max_retries: int
    """How often a call that is safe to repeat is tried again. Default: 2."""
    media_type: str
    """What to send and ask for, wherever the API offers it."""
    idle_timeout: float | None
    """Seconds of silence after which an event stream or a download counts as cut. Default: two heartbeats and 2 s."""
    max_error_bytes: int | None
    """An error's body is cut here. Default: 1 MiB."""
    max_result_bytes: int | None
    """Bounds a result that is read whole. Default: no limit."""
    max_message_bytes: int | None
    """Bounds a message of a stream. Default: 32 MiB."""
    max_empty_pages: int | None
    """Bounds the empty pages in a row. Default: 1,000."""


class ClientOptions(_SharedOptions, total=False):
    default_headers: Mapping[str, str]
    codecs: Sequence[Codec]


class RequestOptions(_SharedOptions, total=False):
    headers: Mapping[str, str]
    """Added to the client's `default_headers`."""
    idempotency_key: str
    """Your own key, to repeat a call later or from another process. By default the client makes one."""


DEFAULTS: Mapping[str, Any] = {
    "max_retries": 2,
    "max_error_bytes": 2**20,
    "max_message_bytes": 32 * 2**20,
    "max_empty_pages": 1000,
}


def check_options(options: Mapping[str, object], known: frozenset[str]) -> None:
    for name in options:
        if name not in known:
            raise TypeError(f"There is no option {name!r}. The options are {', '.join(sorted(known))}.")
