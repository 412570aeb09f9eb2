"""Credentials, and OAuth 2 tokens that renew themselves."""

from __future__ import annotations

import contextlib
import logging
import math
import re
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timezone
from typing import Any, Literal, TypeAlias
from urllib.parse import quote_plus

import httpx2

from .backends import Backend, Lock, read_up_to
from .errors import APICredentialsError
from .method import Scheme
from .models import to_base64
from .request import Request
from .text import escaped, to_cookie
from .wire import load_json

_MARGIN_SECONDS = 30
"""A token is renewed this long before it expires, or halfway through a shorter life."""

_HINTS = {
    "invalid_client": " Check client_id, client_secret and client_auth.",
    "invalid_scope": " Check scopes.",
    "no access token": " Check token_url.",
}


@dataclass(frozen=True)
class Tokens:
    access_token: str = field(repr=False)
    refresh_token: str | None = field(default=None, repr=False)
    expires_at: datetime | None = None


@dataclass(kw_only=True, eq=False)
class _Grant:
    token_url: str
    client_id: str
    client_secret: str | None = field(default=None, repr=False)
    client_auth: Literal["basic", "body"] = "basic"
    """Where the secret goes: in a Basic `Authorization` header, or in the form."""
    scopes: Sequence[str] = ()
    parameters: Mapping[str, str] = field(default_factory=dict, repr=False)
    """More fields for the form, such as `audience`."""
    on_tokens: Callable[[Tokens], object] | None = None
    """Hears of each renewal, so that the tokens can be stored."""
    timeout: float = 30

    def __post_init__(self) -> None:
        self._require("token_url", "client_id")
        # A string is a sequence too, of letters.
        self.scopes = self.scopes.split() if isinstance(self.scopes, str) else self.scopes
        self._lock = Lock()
        self._tokens: Tokens | None = None
        self._renew_at = math.inf

    def _require(self, *names: str) -> None:
        for name in names:
            if not getattr(self, name):
                raise ValueError(f"{type(self).__name__} needs a {name}, and the one given is empty or None.")

    def _form(self) -> dict[str, str]:
        return {"grant_type": "client_credentials"}

    def _keep(self, tokens: Tokens) -> None:
        life = tokens.expires_at.timestamp() - time.time() if tokens.expires_at else math.inf
        self._tokens, self._renew_at = tokens, time.time() + life - min(_MARGIN_SECONDS, life / 2)

    def _refused(self, token: object) -> None:
        # A refusal of an older token says nothing about the present one.
        if self._tokens and self._tokens.access_token == token:
            self._tokens = None

    async def _token(self, backend: Backend) -> str:
        async with backend.holding(self._lock):
            held = self._tokens
            if held and time.time() < self._renew_at:
                return held.access_token
            try:
                fresh = await self._renew(backend)
            except APICredentialsError:
                # An early renewal may fail while the token is still good.
                if held and held.expires_at and time.time() < held.expires_at.timestamp():
                    return held.access_token
                raise
            self._keep(fresh)
            if self.on_tokens:
                await backend.settle(self.on_tokens(fresh))
            return fresh.access_token

    def _request(self) -> httpx2.Request:
        form = {**self.parameters, **self._form(), **({"scope": " ".join(self.scopes)} if self.scopes else {})}
        headers = {"accept": "application/json"}
        if self.client_secret is not None and self.client_auth == "basic":
            headers["authorization"] = f"Basic {_basic((quote_plus(self.client_id), quote_plus(self.client_secret)))}"
        else:
            form["client_id"] = self.client_id
            form.update({} if self.client_secret is None else {"client_secret": self.client_secret})
        return httpx2.Request("POST", self.token_url, headers=headers, data=form)

    async def _renew(self, backend: Backend) -> Tokens:
        """No error holds the request or the response, since both hold secrets."""
        asked_at, deadline = time.time(), time.monotonic() + self.timeout
        try:
            response = await backend.send(self._request(), self.timeout, auth=None)
            content = await read_up_to(backend, response, 2**20, deadline)
        except (httpx2.RequestError, httpx2.InvalidURL) as cause:
            problem = f"The token endpoint gave no answer ({type(cause).__name__}). Check token_url."
            raise APICredentialsError(problem) from None
        answer: dict[str, Any] = {}
        with contextlib.suppress(ValueError, TypeError):
            answer = {**load_json(content)}
        access, refresh, code = answer.get("access_token"), answer.get("refresh_token"), answer.get("error")
        if not (response.is_success and isinstance(access, str) and access):
            code = code if isinstance(code, str) and re.fullmatch(r"[a-z_]{1,40}", code) else "no access token"
            hint = _HINTS.get(code, "")
            raise APICredentialsError(f"The token endpoint answered {response.status_code} with {code}.{hint}")
        expires_at = None
        with contextlib.suppress(KeyError, ValueError, TypeError, OverflowError, OSError):
            if (life := float(answer["expires_in"])) > 0:
                expires_at = datetime.fromtimestamp(asked_at + life, timezone.utc)
        is_rotated = isinstance(refresh, str) and refresh
        return Tokens(access, refresh if is_rotated else self._form().get("refresh_token"), expires_at)


@dataclass(kw_only=True, eq=False)
class ClientCredentials(_Grant):
    """Access tokens by OAuth 2's client-credentials grant. They are renewed before they expire, and after a 401."""

    client_secret: str = field(repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("client_secret")


@dataclass(kw_only=True, eq=False)
class RefreshToken(_Grant):
    """Access tokens by OAuth 2's refresh-token grant. A new refresh token replaces the old one."""

    refresh_token: str = field(repr=False)
    access_token: str | None = field(default=None, repr=False)
    """A token to start with."""
    expires_at: datetime | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.access_token:
            self._keep(Tokens(self.access_token, self.refresh_token, self.expires_at))

    def _form(self) -> dict[str, str]:
        return {"grant_type": "refresh_token", "refresh_token": self.refresh_token}

    def _keep(self, tokens: Tokens) -> None:
        super()._keep(tokens)
        self.refresh_token = tokens.refresh_token or self.refresh_token


Credential: TypeAlias = str | Callable[[], str | None] | ClientCredentials | RefreshToken
"""A token or a key, or what gives one for each request."""
AsyncCredential: TypeAlias = Credential | Callable[[], Awaitable[str | None]]
Login: TypeAlias = tuple[str, str] | Callable[[], tuple[str, str] | None]
"""A user name and a password."""
AsyncLogin: TypeAlias = Login | Callable[[], Awaitable[tuple[str, str] | None]]


def _basic(login: object) -> str:
    if not isinstance(login, tuple) or len(login) != 2 or ":" in login[0]:
        raise ValueError("a basic credential is (username, password), with no colon in the username")
    return to_base64(":".join(login).encode())


async def gather(
    backend: Backend, security: Sequence[Sequence[str]], sources: Mapping[str, object]
) -> dict[str, object]:
    """The credentials of the first alternative that the client can meet, by scheme."""
    for schemes in security:
        held = {}
        for name in schemes if all(sources.get(name) for name in schemes) else ():
            source = sources[name]
            if isinstance(source, _Grant):
                source = await source._token(backend)
            held[name] = await backend.settle(source()) if callable(source) else source
        if held and all(held.values()):
            return held
    return {}


def advice(security: Sequence[Sequence[str]], schemes: Mapping[str, Scheme]) -> str:
    """For a call that was refused, and had no credential to send."""
    ways = " or ".join(" and ".join(f"{name}=" for name in names) for names in security if names)
    variables = ", ".join(dict.fromkeys(schemes[name].variable for names in security for name in names))
    return f" (Give the client {ways}. One that is given no credential reads {variables}.)" if ways else ""


def renew(held: Mapping[str, object], sources: Mapping[str, object]) -> bool:
    """Drops the tokens that met a 401, and says whether another try would have new ones."""
    grants = [(source, held[name]) for name in held if isinstance(source := sources[name], _Grant)]
    for grant, token in grants:
        grant._refused(token)
    return bool(grants)


def place(request: Request, scheme: Scheme, value: object) -> str:
    """Writes a credential, and gives the text that errors must not repeat."""
    text = _basic(value) if scheme.kind == "basic" else value
    if not isinstance(text, str):
        raise TypeError(f"the credential for {scheme.key} must be a string")
    if scheme.place == "query":
        request.query.append(f"{escaped(scheme.key)}={escaped(text)}")
        return escaped(text).replace("'", "%27")
    if scheme.place == "cookie":
        request.add_cookie(scheme.key, text)
        return to_cookie(text)
    is_bearer = scheme.kind != "apiKey" and scheme.key.lower() == "authorization"
    request.headers[scheme.key.lower()] = ("Basic " if scheme.kind == "basic" else "Bearer " * is_bearer) + text
    return text


class SecretURL(httpx2.URL):
    """Its query holds a credential."""


def _hide_queries(record: logging.LogRecord) -> bool:
    if isinstance(record.args, tuple):
        record.args = tuple(arg.copy_with(query=b"***") if isinstance(arg, SecretURL) else arg for arg in record.args)
    return True


# httpx2 logs the URL of every request, at the level INFO.
logging.getLogger("httpx2").addFilter(_hide_queries)
