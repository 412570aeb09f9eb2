"""Reads annotations as shapes: what the wire needs to know of a type."""

from __future__ import annotations

import functools
import sys
import types
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo
from typing_extensions import TypeAliasType

from .files import Download, File
from .models import Items, Model, Tag, omit

Kind = Literal[
    "string",
    "integer",
    "number",
    "boolean",
    "bigint",
    "date",
    "bytes",
    "file",
    "byte stream",
    "unknown",
    "enum",
    "nullable",
    "union",
    "array",
    "tuple",
    "record",
    "object",
    "alias",
]

_SCALARS: Mapping[object, Kind] = {
    str: "string",
    int: "integer",
    float: "number",
    bool: "boolean",
    datetime: "date",
    bytes: "bytes",
    File: "file",
    Download: "byte stream",
    Any: "unknown",
}


@dataclass(frozen=True)
class Member:
    """A field of an object."""

    attribute: str
    shape: Shape
    required: bool = False
    default: object = omit
    """In its wire form."""
    none_is_absent: bool = False
    argument: str | None = None
    """What the caller wrote, where a method has passed it on by its wire name."""


@dataclass(eq=False)
class Shape:
    kind: Kind
    values: Sequence[object] = ()
    """Of an enum."""
    parts: Sequence[Shape] = ()
    """A union's members, a tuple's items, or the one type of a nullable."""
    rest: Shape | None = None
    """The items of an array, the values of a record, or what follows the designed parts of a tuple or an object."""
    required: int = 0
    tag: str | None = None
    source: Any = None
    """The model or the alias. It is read on first use, since it may refer to itself."""

    @functools.cached_property
    def fields(self) -> Mapping[str, Member]:
        """By their names on the wire."""
        if self.kind != "object":
            return {}
        return dict(_member(self.source, name, info) for name, info in self.source.model_fields.items())

    @functools.cached_property
    def wire_names(self) -> Mapping[str, str]:
        return {member.attribute: name for name, member in self.fields.items()}

    @functools.cached_property
    def opened(self) -> Shape:
        """What an alias stands for."""
        if self.kind == "alias":
            value = self.source.__value__
            return shape_of(evaluate(self.source, value) if isinstance(value, str) else value).opened
        if self.source and "__extra__" in self.source.__annotations__:
            self.rest = shape_of(get_args(evaluate(self.source, self.source.__annotations__["__extra__"]))[0])
        return self

    @property
    def present(self) -> Shape:
        """The shape of a value that is not null."""
        return self.opened.parts[0].present if self.opened.kind == "nullable" else self.opened

    @property
    def is_list(self) -> bool:
        return self.present.kind in ("array", "tuple")

    def item(self, index: int) -> Shape:
        shape = self.present
        return shape.parts[index] if shape.kind == "tuple" and index < len(shape.parts) else shape.rest or UNKNOWN

    def members(self, name: str) -> list[Member]:
        """The field of an object, or of each member of a union that has it."""
        shape = self.present
        if shape.kind == "union":
            return [member for part in shape.parts for member in part.members(name)]
        return [shape.fields[name]] if name in shape.fields else []

    def field(self, name: str) -> Shape:
        return next((member.shape for member in self.members(name)), UNKNOWN)


UNKNOWN = Shape("unknown")


def evaluate(owner: object, annotation: str) -> Any:
    """An annotation of the generated code, in its own module."""
    return eval(annotation, vars(sys.modules[owner.__module__]))


def _member(model: type[Model], name: str, info: FieldInfo) -> tuple[str, Member]:
    annotation = evaluate(model, model.__annotations__[name])
    notes = getattr(annotation, "__metadata__", ())
    alias = next((note.alias for note in notes if isinstance(note, FieldInfo)), name)
    shape = shape_of(annotation)
    if info.is_required():
        return alias or "", Member(name, shape, required=True)
    if info.default is not None or info.validate_default:
        return alias or "", Member(name, shape, default=info.default)
    return alias or "", Member(name, shape, none_is_absent="nullable" not in notes)


@functools.cache
def _named(source: object) -> Shape:
    return Shape("alias" if isinstance(source, TypeAliasType) else "object", source=source)


def _annotated(inner: object, notes: Sequence[object]) -> Shape:
    for note in notes:
        if note == "bigint":
            return Shape("bigint")
        if isinstance(note, Tag):
            return Shape("union", parts=[shape_of(part) for part in get_args(inner)], tag=note.field)
        if isinstance(note, Items):
            rest = None if note.rest is omit else shape_of(note.rest)
            return Shape("tuple", parts=[shape_of(part) for part in note.types], required=note.required, rest=rest)
    return shape_of(inner)


def shape_of(annotation: object) -> Shape:
    origin, args = get_origin(annotation), get_args(annotation)
    if isinstance(annotation, Shape):
        return annotation
    if annotation is None or annotation is types.NoneType:
        return Shape("enum", values=[None])
    if origin is Annotated:
        return _annotated(args[0], args[1:])
    if origin is Literal:
        return Shape("enum", values=args)
    if origin is Union or origin is types.UnionType:
        parts = [shape_of(arg) for arg in args if arg is not types.NoneType]
        whole = parts[0] if len(parts) == 1 else Shape("union", parts=parts)
        return Shape("nullable", parts=[whole]) if types.NoneType in args else whole
    if origin is tuple:
        return Shape("tuple", parts=[shape_of(arg) for arg in args], required=len(args))
    if origin is list or origin is dict:
        return Shape("array" if origin is list else "record", rest=shape_of(args[-1]))
    return Shape(_SCALARS[annotation]) if annotation in _SCALARS else _named(annotation)


def arguments(fields: Mapping[str, object], rest: object = omit, names: Mapping[str, str] | None = None) -> Shape:
    """The shape of a payload whose fields are a method's arguments."""
    shape = Shape("object", rest=None if rest is omit else shape_of(rest))
    shape.fields = {
        name: Member(name, shape_of(annotation), argument=(names or {}).get(name))
        for name, annotation in fields.items()
    }
    return shape
