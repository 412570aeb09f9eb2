"""The base of models, and the annotations that say what Python's own types cannot say about the wire."""

from __future__ import annotations

import base64
import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Final, Literal, TypeAlias, TypeVar

import pydantic

T = TypeVar("T")


class Omit(enum.Enum):
    """The type of `omit`."""

    omit = "omit"

    def __repr__(self) -> str:
        return "omit"

    def __bool__(self) -> Literal[False]:
        return False


omit: Final = Omit.omit
"""Leaves an argument out, where `None` would send `null`."""


class Model(pydantic.BaseModel):
    """Its attributes are in snake_case, and their aliases are the names on the wire."""

    model_config = pydantic.ConfigDict(
        arbitrary_types_allowed=True, defer_build=True, populate_by_name=True, protected_namespaces=()
    )


@dataclass(frozen=True)
class Tag:
    """Names the field whose value picks a union's member."""

    field: str


@dataclass(frozen=True, eq=False)
class Items:
    """The types of a tuple whose length varies."""

    types: Sequence[object]
    required: int
    rest: object = omit


def _keep_new_values(value: object, validate: pydantic.ValidatorFunctionWrapHandler) -> object:
    return value if isinstance(value, str | int) else validate(value)


def _from_base64(value: object) -> object:
    return base64.b64decode(value, validate=True) if isinstance(value, str) else value


def to_base64(value: bytes) -> str:
    return base64.b64encode(value).decode()


Open: TypeAlias = Annotated[
    T, pydantic.WrapValidator(_keep_new_values), pydantic.PlainSerializer(lambda value: value, return_type=object)
]
"""An enum to which a newer server may add values."""

Nullable: TypeAlias = Annotated[T, "nullable"]
"""An optional field whose `None` is `null` on the wire. In any other, `None` means absent."""

BigInt: TypeAlias = Annotated[int, "bigint", pydantic.PlainSerializer(str, return_type=str, when_used="json")]
"""An integer of any size, which travels as text."""

Bytes: TypeAlias = Annotated[
    bytes, pydantic.BeforeValidator(_from_base64), pydantic.PlainSerializer(to_base64, when_used="json")
]
"""Bytes, which travel as base64."""
