"""The options of a client and of a call."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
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


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and value >= 0


def _is_limit(value: object) -> bool:
    return value is None or _is_number(value)


def _is_headers(value: object) -> bool:
    return isinstance(value, Mapping) and all(isinstance(text, str) for pair in value.items() for text in pair)


def _is_codec(value: Any) -> bool:
    has_parts = all(hasattr(value, name) for name in ("media_types", "encode", "decode"))
    return has_parts and not isinstance(value, type) and not isinstance(value.media_types, str)


_SECONDS = (_is_limit, "a number of seconds, or None for no limit")
_LIMIT = (_is_limit, "a number, or None for no limit")
_HEADERS = (_is_headers, "a dict whose keys and values are strings")
_RULES: Mapping[str, tuple[Callable[[Any], bool], str]] = {
    "timeout": _SECONDS,
    "idle_timeout": _SECONDS,
    "max_retries": (_is_number, "a number, or 0 for no retries"),
    "max_error_bytes": _LIMIT,
    "max_result_bytes": _LIMIT,
    "max_message_bytes": _LIMIT,
    "max_empty_pages": _LIMIT,
    "default_headers": _HEADERS,
    "headers": _HEADERS,
    "media_type": (lambda value: isinstance(value, str), "a string"),
    "idempotency_key": (lambda value: isinstance(value, str | None), "a string"),
    "codecs": (
        lambda value: isinstance(value, Sequence) and all(map(_is_codec, value)),
        "a list of instances, each with a list media_types and the methods encode and decode",
    ),
}


def check_names(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise TypeError(f"There is no option {name!r}. The options are {', '.join(sorted(known))}.")


def check_options(options: Mapping[str, object], known: Collection[str]) -> None:
    check_names(options, known)
    for name, value in options.items():
        is_valid, expected = _RULES[name]
        if not is_valid(value):
            raise TypeError(f"The option {name} must be {expected}.")
