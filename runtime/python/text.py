"""Wire values as text: in paths, queries, forms, headers and cookies."""

from __future__ import annotations

import re
from datetime import timezone
from decimal import Decimal
from email.utils import format_datetime, parsedate_to_datetime
from typing import Any
from urllib.parse import quote, unquote

from .shapes import Shape
from .wire import dump_json, read_date, write_date

_DATE_HEADERS = re.compile(
    r"date|expires|last-modified|if-(un)?modified-since|if-range|retry-after|sunset", re.IGNORECASE
)

# Headers that a standard defines as lists. Their items have a syntax of their own, and no percent-escapes.
_LIST_HEADERS = re.compile(
    r"accept(-(ch|charset|encoding|language|patch|post|ranges))?|access-control-\w+-(headers|methods)|allow|alt-svc"
    r"|(cdn-)?cache-control|cache-status|clear-site-data|connection|content-(digest|encoding|language)|expect|forwarded"
    r"|if-(none-)?match|link|permissions-policy|pragma|prefer|preference-applied|(proxy|www)-authenticate"
    r"|server-timing|te|trailer|upgrade|vary|via|warning",
    re.IGNORECASE,
)

# Control characters, half characters, and spaces at either end, which HTTP strips.
_UNSENDABLE = re.compile(r"[\x00-\x08\n-\x1f\x7f\ud800-\udfff]|^[\t ]|[\t ]\Z")


def to_text(value: object) -> str:
    """A scalar as JavaScript writes it."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float):
        is_plain = 1e-6 <= abs(value) < 1e21
        return format(Decimal(repr(value)).normalize(), "f") if is_plain else repr(value).replace("e-0", "e-")
    return str(value)


def whole(text: str) -> str:
    """Half a character has no UTF-8, so it becomes U+FFFD."""
    return re.sub(r"[\ud800-\udfff]", "\ufffd", text)


def escaped(value: object) -> str:
    """A value as one piece of a URL."""
    if isinstance(value, list):
        return ",".join(map(escaped, value))
    return quote(whole(to_text(value)), safe="!*'()")


def unescaped(text: str) -> str:
    """Leaves text alone that was never encoded."""
    try:
        return text if re.search(r"%(?![\da-fA-F]{2})", text) else unquote(text, errors="strict")
    except UnicodeError:
        return text


def _is_leaf(value: object, indices: bool) -> bool:
    """Whether the value is written with no step after its own key."""
    if isinstance(value, list):
        return not value or not (indices or any(isinstance(item, list | dict) for item in value))
    return not isinstance(value, dict)


def check_key(key: str, value: object, indices: bool) -> None:
    """Where more steps follow a key, a reader finds its end by its first bracket."""
    if re.search(r"[\[\]]", key) and not _is_leaf(value, indices):
        raise ValueError(f"the key {key!r} holds a bracket, so what is inside it cannot be written")


def with_json_text(value: object) -> object:
    """The value whose object, or each of whose objects, is now text."""
    if isinstance(value, list):
        return [with_json_text(item) for item in value]
    return dump_json(value).decode() if isinstance(value, dict) else value


def to_pairs(name: str, value: object, indices: bool) -> list[str]:
    """The pairs of a query or a form: `items[0][price]=5`. A list of scalars repeats its key, unless `indices`."""
    key = escaped(name)
    if isinstance(value, dict):
        pairs = []
        for part, item in value.items():
            check_key(part, item, indices)
            if "][" in re.sub(r"\[[^\[\]]*\]", "", part):
                raise ValueError(f'a key of {name} holds "][", which would be read as two keys')
            pairs += to_pairs(f"{name}[{part}]", item, indices)
    elif isinstance(value, list):
        if None in value:
            raise ValueError(f"{name} holds None, which a query or a form cannot say")
        is_leaf = _is_leaf(value, indices)
        pairs = [
            pair
            for at, item in enumerate(value)
            for pair in to_pairs(name if is_leaf else f"{name}[{at}]", item, indices)
        ]
    else:
        return [] if value is None else [f"{key}={escaped(value)}"]
    # A lone `key=` would be read as absent, and a key with no `=` says an empty list or record.
    return [f"{key}[]="] if pairs == [f"{key}="] else pairs or [f"{key}[]"]


def from_text(text: str, shape: Shape) -> object:
    """The JSON value that the shape calls for. Text that does not fit stays text, for `from_wire` to refuse."""
    shape = shape.present
    if shape.kind == "integer" and re.fullmatch(r"[+-]?[0-9]{1,20}", text):
        return int(text)
    if shape.kind == "number" and re.fullmatch(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", text, re.ASCII):
        return float(text)
    if shape.kind == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)
    if shape.kind == "enum" and text not in shape.values:
        kinds = [Shape("boolean" if isinstance(value, bool) else "integer") for value in shape.values]
        return next((value for kind in kinds if (value := from_text(text, kind)) in shape.values), text)
    if shape.kind == "union":
        return next((value for part in shape.parts if (value := from_text(text, part)) != text), text)
    return text


def takes_empty(shape: Shape) -> bool:
    shape = shape.present
    if shape.kind == "union":
        return any(map(takes_empty, shape.parts))
    return shape.kind in ("string", "bytes", "unknown", "array", "tuple") or "" in shape.values


def _from_comma_list(text: str, shape: Shape) -> list[object]:
    items = text.split(",") if text else []
    return [from_text(unescaped(item.strip()), shape.item(index)) for index, item in enumerate(items)]


def _list_items(name: str, text: str) -> list[str]:
    """Splits at the commas outside quotes and `<>`."""
    # An entity tag has no escapes, and may end with a backslash.
    pattern = r'(?:"[^"]*"?|[^,])+' if name.lower().startswith("if-") else r'(?:"(?:\\.|[^"])*"?|<[^>]*>?|[^,])+'
    items: list[str] = []
    for item in filter(None, map(str.strip, re.findall(pattern, text))):
        # A challenge's parameters are separated by commas too.
        if items and name.lower().endswith("authenticate") and re.match(r"[\w-]+\s*=", item):
            items[-1] += f", {item}"
        else:
            items.append(item)
    return [unescaped(item) if escaped(unescaped(item)) == item else item for item in items]


def _to_list_item(name: str, item: str) -> str:
    is_one = _list_items(name, f"before, {item}, after")[1:3] == [item, "after"]
    return item if is_one and not _UNSENDABLE.search(item) else escaped(item)


def _sparingly_escaped(value: object, unsafe: str) -> str:
    """Percent-codes what `unsafe` matches, and `%` itself only where the text would be decoded."""
    if isinstance(value, list):
        return ",".join(_sparingly_escaped(item, unsafe) for item in value)
    text = to_text(value)
    if not re.search(unsafe, text) and unescaped(text) == text:
        return text
    return re.sub(unsafe, lambda match: escaped(match[0]), text.replace("%", "%25"))


def to_cookie(value: object) -> str:
    return _sparingly_escaped(value, r'[^!-~]+|[",;\\]')


def from_cookie(text: str, shape: Shape) -> object:
    return _from_comma_list(text, shape) if shape.is_list else from_text(unescaped(text), shape)


def checked_header(name: str, text: str) -> str:
    """The error does not repeat the value, which may be a secret."""
    if _UNSENDABLE.search(text):
        raise ValueError(f"the header {name} can hold no control character, and no space at either end")
    return text


def to_header(name: str, value: Any, shape: Shape) -> str:
    if isinstance(value, list):
        if _LIST_HEADERS.fullmatch(name):
            return ", ".join(_to_list_item(name, item) for item in map(to_text, value) if item)
        return _sparingly_escaped(value, r"[^ -~]+|,|^ | \Z")
    if shape.present.kind == "date" and _DATE_HEADERS.fullmatch(name):
        return format_datetime(read_date(value), usegmt=True)
    text = to_text(value)
    if name.lower() in ("location", "content-location") and (_UNSENDABLE.search(text) or not text.isascii()):
        return re.sub(r"[^!-~]+", lambda match: escaped(match[0]), text)
    return text


def from_header(name: str, text: str, shape: Shape) -> object:
    if shape.is_list and _LIST_HEADERS.fullmatch(name):
        return [from_text(item, shape.item(index)) for index, item in enumerate(_list_items(name, text))]
    if shape.is_list:
        return _from_comma_list(text, shape)
    if shape.present.kind == "date" and _DATE_HEADERS.fullmatch(name) and text[:1].isalpha():
        date = parsedate_to_datetime(text)
        return write_date(date.replace(tzinfo=date.tzinfo or timezone.utc))
    return from_text(text, shape)


def attachment(name: str) -> str:
    """A `Content-Disposition` that names a file: in ASCII for old readers, and whole in `filename*`."""
    plain = re.sub(r'[^ -~]|["\\%]', "_", name)
    if plain == name:
        return f'attachment; filename="{name}"' if name else "attachment"
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(whole(name), safe='!')}"


def file_name(disposition: str) -> str:
    name = ""
    for key, quoted, bare in re.findall(r'(?:^|;)\s*([\w*]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))', disposition):
        value: str = re.sub(r'\\(["\\])', r"\1", quoted) or bare.strip()
        if key.lower() == "filename*" and value.lower().startswith("utf-8'"):
            return unescaped(value.split("'", 2)[-1])
        if key.lower() == "filename":
            name = value
    return name
