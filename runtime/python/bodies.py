"""Bodies in each media type."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from .files import File
from .method import Body
from .models import omit
from .options import Codec
from .shapes import Shape
from .text import check_key, from_text, takes_empty, to_pairs, to_text, whole, with_json_text
from .wire import dump_json, load_json

_FORM = "application/x-www-form-urlencoded"

Part = tuple[str, tuple[str | None, bytes, str | None]]


def essence(media_type: str) -> str:
    return media_type.partition(";")[0].strip().lower()


def fit(body: Body, content_type: str) -> int:
    """How closely the body's media types name this one. 0 is not at all."""
    media_type = essence(content_type)
    ranks = {"*/*": 1, f"{media_type.partition('/')[0]}/*": 2, media_type: 3}
    return max((ranks.get(essence(offered), 0) for offered in (*body.media_types, *body.as_json)), default=0)


def _is_json(media_type: str, body: Body) -> bool:
    return media_type in body.as_json or media_type == "application/json" or media_type.endswith("+json")


def _is_text(media_type: str) -> bool:
    return media_type.startswith("text/") and media_type != "text/xml"


def _codec_for(media_type: str, options: Mapping[str, Any]) -> Codec | None:
    return next((codec for codec in options.get("codecs", ()) if media_type in map(essence, codec.media_types)), None)


def _can_speak(media_type: str, body: Body, options: Mapping[str, Any], writes: bool) -> bool:
    is_built_in = _is_json(media_type, body) or _is_text(media_type) or (writes and media_type == _FORM)
    return is_built_in or _codec_for(media_type, options) is not None


def choose_media_type(body: Body, options: Mapping[str, Any], writes: bool) -> str:
    """The caller's where the API offers it, and else the first that this client can speak."""
    wanted = [each for each in body.media_types if essence(each) == essence(options.get("media_type", ""))]
    for offered in wanted or body.media_types:
        if _can_speak(essence(offered), body, options, writes):
            return offered
    raise ValueError(
        f"there is no codec for {' or '.join(wanted or body.media_types)}; pass one in the client's codecs"
    )


def encode(wire: Any, body: Body, content_type: str, shape: Shape, options: Mapping[str, Any]) -> bytes:
    media_type = essence(content_type)
    if not _can_speak(media_type, body, options, writes=True):
        media_type = essence(choose_media_type(body, options, writes=True))
    if codec := _codec_for(media_type, options):
        return codec.encode(wire)
    if media_type == _FORM:
        if body.json_objects:
            wire = {name: with_json_text(item) for name, item in wire.items()}
        for name, item in wire.items():
            if not shape.members(name):
                check_key(name, item, body.indices)
        return "&".join(pair for name, item in wire.items() for pair in to_pairs(name, item, body.indices)).encode()
    return dump_json(wire) if _is_json(media_type, body) else whole(to_text(wire)).encode()


def decode(content: bytes, body: Body, content_type: str, shape: Shape, options: Mapping[str, Any]) -> object:
    """Gives `omit` for no body. `content_type` is one that the design allows."""
    media_type = essence(content_type)
    if not _can_speak(media_type, body, options, writes=False):
        media_type = essence(choose_media_type(body, options, writes=False))
    codec = _codec_for(media_type, options)
    if not content and (codec or not _is_text(media_type) or not takes_empty(shape)):
        return omit
    if _is_json(media_type, body) and not codec:
        return load_json(content)
    charset = re.search(r'charset="?([\w-]+)', content_type, re.IGNORECASE)
    try:
        return codec.decode(content) if codec else from_text(content.decode(charset[1] if charset else "utf-8"), shape)
    except Exception as cause:
        raise ValueError(f"it is not {media_type}") from cause


def _json_part(name: str, value: object) -> Part:
    return name, ("blob", dump_json(value), "application/json")


def _part(name: str, value: object, shape: Shape) -> Part:
    if isinstance(value, File):
        return name, (value.name, value.content, value.content_type or "application/octet-stream")
    kind = shape.present.kind
    if value is None or isinstance(value, list | dict) or kind == "union":
        return _json_part(name, value)
    text = to_text(value)
    # A form may turn a line break into CR LF, and a reader skips a BOM.
    if (kind == "unknown" and not isinstance(value, str)) or re.search("[\r\n]|^\ufeff", text):
        return _json_part(name, value)
    return name, (None, whole(text).encode(), None)


def parts(wire: Mapping[str, Any], shape: Shape) -> Iterator[Part]:
    """The parts of a multipart body."""
    for name, value in wire.items():
        field = shape.field(name)
        if not field.is_list:
            yield _part(name, value, field)
        elif value:
            yield from (_part(name, item, field.item(index)) for index, item in enumerate(value))
        else:
            yield _json_part(f"{name}[]", value)
