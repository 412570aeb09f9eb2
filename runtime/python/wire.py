"""Converts between Python's values and JSON's, by a shape.

pydantic does not do this, because it refuses what a newer server may send, and coerces what the design forbids.
"""

from __future__ import annotations

import base64
import enum
import json
import math
import re
import uuid
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timezone
from typing import Any

from .files import Download, File, to_file
from .models import Model, omit, to_base64
from .shapes import Kind, Shape, shape_of

_SAFE_INTEGER = 2**53 - 1
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)", re.ASCII | re.IGNORECASE)


class ShapeError(ValueError):
    """A value does not fit its type. The path grows as the error travels outwards."""

    def __init__(self, problem: str, path: str = "") -> None:
        self.problem = problem
        self.path = path

    def __str__(self) -> str:
        return f"{self.path.removeprefix('.') or 'the value'} {self.problem}"


def _number(value: Any) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return omit
    # JSON has one kind of number, so 2.0 is 2.
    return int(value) if value == int(value) and abs(value) <= _SAFE_INTEGER else value


def _integer(value: Any) -> object:
    number = _number(value)
    return number if isinstance(number, int) and abs(number) <= _SAFE_INTEGER else omit


def read_date(value: Any) -> Any:
    match = _DATE.fullmatch(value) if isinstance(value, str) else None
    if not match:
        return omit
    day, time, fraction, zone = match.groups("")
    text = f"{day}T{time}.{fraction[:6]:0<6}{zone.upper().replace('Z', '+00:00')}"
    return datetime.fromisoformat(text).astimezone(timezone.utc)


def write_date(value: Any) -> object:
    if not isinstance(value, datetime):
        return omit
    if value.utcoffset() is None:
        raise ShapeError("has no time zone; give it one, such as tzinfo=timezone.utc")
    precision = "microseconds" if value.microsecond % 1000 else "milliseconds"
    return value.astimezone(timezone.utc).isoformat(timespec=precision).replace("+00:00", "Z")


def _read_bytes(value: Any) -> object:
    if isinstance(value, str):
        return base64.b64decode(value, validate=True)
    return value if isinstance(value, bytes) else omit


def _read_bigint(value: Any) -> object:
    return int(value) if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,1000}", value) else _integer(value)


def _only(kind: type) -> Callable[[Any], object]:
    return lambda value: value if isinstance(value, kind) else omit


# Each gives `omit` for a value of another type.
_READERS: Mapping[Kind, Callable[[Any], object]] = {
    "string": _only(str),
    "boolean": _only(bool),
    "integer": _integer,
    "number": lambda value: omit if _number(value) is omit else float(value),
    "bigint": _read_bigint,
    "date": read_date,
    "bytes": _read_bytes,
    "file": _only(File),
    "byte stream": _only(Download),
    "unknown": lambda value: value,
}
_WRITERS: Mapping[Kind, Callable[[Any], object]] = {
    **_READERS,
    "string": lambda value: str(value) if isinstance(value, str | uuid.UUID) else omit,
    "number": _number,
    "bigint": lambda value: str(value) if type(value) is int else omit,
    "date": write_date,
    "bytes": lambda value: to_base64(bytes(value)) if isinstance(value, bytes | bytearray | memoryview) else omit,
    "file": to_file,
}
_EXPECTED: Mapping[Kind, str] = {
    "integer": "an integer of at most 53 bits",
    "number": "a finite number",
    "bigint": "an integer",
    "date": "a datetime of the years 1 to 9999",
    "bytes": "bytes",
    "enum": "one of its values",
    "union": "one of its types",
    "array": "a list",
    "tuple": "a tuple of its length",
    "record": "a mapping",
    "object": "an object",
}


def _plain(value: object) -> object:
    """A member of the caller's own enum stands for its value."""
    return value.value if isinstance(value, enum.Enum) and value is not omit else value


def _json_type(value: object) -> type:
    return float if type(value) is int else type(value)


def _is_one_of(value: object, shape: Shape) -> bool:
    opened = shape.opened
    if opened.kind in ("union", "nullable"):
        return (value is None and opened.kind == "nullable") or any(_is_one_of(value, part) for part in opened.parts)
    return any(value == known and _json_type(value) is _json_type(known) for known in opened.values)


class _Walk:
    def __init__(self, reads: bool) -> None:
        self.reads = reads
        self.scalars = _READERS if reads else _WRITERS
        self.doubts = 0
        """Counts the keys and enum values that the shape lacks. Of a union's members, that with the fewest wins."""
        self.trying = 0
        self.tried: dict[tuple[int, Shape], tuple[object, object, int]] = {}
        """Without this, unions inside unions would take exponential time."""

    def visit(self, value: Any, shape: Shape) -> Any:
        shape = shape.opened
        kind = shape.kind
        if not self.reads:
            value = _plain(value)
            # Whether it may be null is for the server to say.
            if value is None and not self.trying:
                return None
        if kind in self.scalars:
            try:
                result = self.scalars[kind](value)
            except ShapeError:
                raise
            except (ValueError, OverflowError):
                result = omit
        elif kind == "nullable":
            result = None if value is None else self.visit(value, shape.parts[0])
        elif kind == "enum":
            self.doubts += not _is_one_of(value, shape)
            result = value if _json_type(value) in map(_json_type, shape.values) else omit
        elif kind == "union":
            result = self.union(value, shape)
        elif kind == "object":
            result = self.read_object(value, shape) if self.reads else self.write_object(value, shape)
        else:
            result = self.collection(value, shape)
        if result is omit:
            found = "null" if value is None else type(value).__name__
            raise ShapeError(f"must be {_EXPECTED.get(kind, f'a {kind}')}, and this {found} is not")
        return result

    def visit_at(self, key: str | int, value: object, shape: Shape) -> Any:
        try:
            return self.visit(value, shape)
        except ShapeError as error:
            error.path = (f"[{key}]" if isinstance(key, int) else f".{key}") + error.path
            raise

    def collection(self, value: Any, shape: Shape) -> object:
        # Go writes an empty slice or map as null.
        if value is None and self.reads:
            self.doubts += 1
            value = {} if shape.kind == "record" else []
        if shape.kind == "record":
            if not isinstance(value, Mapping):
                return omit
            entries = ((str(_plain(key)), item) for key, item in value.items() if item is not omit)
            return {key: self.visit_at(key, item, shape.item(0)) for key, item in entries}
        if not isinstance(value, Sequence) or isinstance(value, str | bytes | bytearray):
            return omit
        if len(value) < shape.required or (shape.rest is None and len(value) > len(shape.parts)):
            return omit
        items = [self.visit_at(index, item, shape.item(index)) for index, item in enumerate(value)]
        return tuple(items) if self.reads and shape.kind == "tuple" else items

    def read_object(self, value: Any, shape: Shape) -> object:
        if not isinstance(value, dict):
            return omit
        attributes: dict[str, object] = {}
        given = set()
        for name, member in shape.fields.items():
            item = value.get(name, member.default)
            if item is None and (member.none_is_absent or not (member.required or _takes_null(member.shape))):
                self.doubts += 1
                item = member.default
            if item is omit and member.required:
                raise ShapeError("is missing", f".{name}")
            if item is omit:
                attributes[member.attribute] = None
            else:
                # A default must not be shared with the next result.
                item = (
                    json.loads(json.dumps(item)) if isinstance(item, list | dict) and item is member.default else item
                )
                attributes[member.attribute] = self.visit_at(name, item, member.shape)
                given.add(member.attribute)
        others = [key for key in value if key not in shape.fields]
        extra = {key: self.visit_at(key, value[key], shape.rest) for key in others} if shape.rest else None
        self.doubts += 0 if shape.rest else len(others)
        model = shape.source.__new__(shape.source)
        model.__setstate__({"__dict__": attributes, "__pydantic_fields_set__": given, "__pydantic_extra__": extra})
        model.__pydantic_private__ = None
        return model

    def write_object(self, value: Any, shape: Shape) -> object:
        given = _by_wire_name(value, shape)
        if given is None:
            return omit
        wire = {}
        for name, member in shape.fields.items():
            item = given.pop(name, omit)
            if item is not omit:
                wire[name] = self.visit_at(member.argument or member.attribute, item, member.shape)
            elif member.required and self.trying:
                return omit
        for key, item in given.items():
            if shape.rest:
                wire[key] = self.visit_at(key, item, shape.rest)
            elif isinstance(value, Model):
                self.doubts += 1
            else:
                raise ShapeError(f"has no field {key!r}; it has {', '.join(shape.wire_names) or 'none'}")
        return wire

    def union(self, value: Any, shape: Shape) -> object:
        candidates = shape.parts
        if isinstance(value, Model):
            candidates = [part for part in candidates if part.opened.source is type(value)] or candidates
        if shape.tag is not None:
            candidates = [part for part in candidates if self.is_tagged(value, part, shape.tag)]
            if len(candidates) == 1:
                return self.visit(value, candidates[0])
        key = (id(value), shape)
        if key not in self.tried:
            self.tried[key] = (value, *self.best(value, candidates))
        _, result, doubts = self.tried[key]
        self.doubts += doubts
        # A member that is newer than this package is given as it came.
        return value if result is omit and self.reads else result

    def is_tagged(self, value: Any, shape: Shape, tag: str) -> bool:
        if shape.present.kind == "union":
            return any(self.is_tagged(value, part, tag) for part in shape.present.parts)
        given = value if self.reads else _by_wire_name(value, shape.present)
        member = shape.present.fields.get(tag)
        if not isinstance(given, dict) or member is None:
            return False
        return _is_one_of(given[tag], member.shape) if tag in given else not member.required

    def best(self, value: object, candidates: Sequence[Shape]) -> tuple[object, int]:
        before = self.doubts
        best: tuple[object, int] = (omit, 1_000_000)
        self.trying += 1
        for candidate in candidates:
            self.doubts = 0
            try:
                result = self.visit(value, candidate)
            except ShapeError:
                continue
            if best[0] is omit or self.doubts < best[1]:
                best = (result, self.doubts)
            if not self.doubts:
                break
        self.trying -= 1
        self.doubts = before
        return best


def _takes_null(shape: Shape) -> bool:
    opened = shape.opened
    if opened.kind == "union":
        return any(map(_takes_null, opened.parts))
    return opened.kind in ("nullable", "unknown") or None in opened.values


def _by_wire_name(value: object, shape: Shape) -> dict[str, object] | None:
    """What a caller has set in a model or a mapping."""
    if isinstance(value, Mapping):
        return {shape.wire_names.get(key, str(_plain(key))): item for key, item in value.items() if item is not omit}
    if not isinstance(value, Model):
        return None
    # A subclass of the caller's own has the fields of the generated class.
    generated = next(each for each in type(value).__mro__ if Model in each.__bases__)
    given = dict(value.model_extra or {})
    for name, member in shape_of(generated).fields.items():
        item = getattr(value, member.attribute)
        # pydantic does not notice a default that is changed in place.
        is_changed = isinstance(item, list | dict | Model) and item != member.default
        if (is_changed or member.attribute in value.model_fields_set) and not (item is None and member.none_is_absent):
            given[name] = item
    return given


def _convert(value: object, shape: Shape, reads: bool) -> Any:
    try:
        return _Walk(reads).visit(value, shape)
    except RecursionError:
        raise ShapeError("is nested too deeply") from None


def from_wire(value: object, shape: Shape) -> Any:
    """Checks types and required fields, and no constraint. Raises `ShapeError`."""
    return _convert(value, shape, reads=True)


def to_wire(value: object, shape: Shape) -> Any:
    """Leaves constraints and defaults to the server. Raises `ShapeError`."""
    return _convert(value, shape, reads=False)


def dump_json(wire: object) -> bytes:
    # Half a character has no UTF-8, and this handler writes it as JSON's own escape.
    return json.dumps(wire, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode(
        errors="backslashreplace"
    )


def load_json(text: bytes | str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError("it is not JSON") from None
