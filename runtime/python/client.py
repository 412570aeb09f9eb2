"""The base of the clients: where their URL, credentials and options come from."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import httpx2
from typing_extensions import Self

from .backends import Awaiting, Backend, Blocking
from .call import Session
from .method import Scheme
from .models import omit
from .options import DEFAULTS, ClientOptions, check_names, check_options


@dataclass(frozen=True)
class Variable:
    """Of the server's URL."""

    name: str
    default: str
    values: Sequence[str] = ()

    def checked(self, value: object) -> str:
        # Any other character could move the request, and its credentials, to another host.
        is_free = not self.values and re.fullmatch(r"(?!\.\.?\Z)[\w.~-]+", str(value), re.ASCII)
        if is_free or value == self.default or value in self.values:
            return str(value)
        allowed = f"one of {', '.join(self.values)}" if self.values else "letters, digits and . _ ~ -"
        raise ValueError(f"The server variable {self.name} must be {allowed}. For any other server, pass base_url.")


@dataclass(frozen=True)
class Api:
    user_agent: str
    url_variable: str
    url: str | None = None
    variables: Mapping[str, Variable] = field(default_factory=dict)
    """By their names in Python, as `params` are."""
    params: Mapping[str, str] = field(default_factory=dict)
    schemes: Mapping[str, Scheme] = field(default_factory=dict)


def _from_environment(name: str) -> str | None:
    # A secret that was read from a file often ends in a line break.
    return os.environ.get(name, "").rstrip("\r\n") or None


def _environment_credential(scheme: Scheme) -> object:
    text = _from_environment(scheme.variable)
    if text is None or scheme.kind != "basic":
        return text
    if ":" not in text:
        raise ValueError(f"The environment variable {scheme.variable} must be user:password.")
    return tuple(text.split(":", 1))


def _base_url(api: Api, given: str | httpx2.URL | None, variables: Mapping[str, object]) -> httpx2.URL:
    template = api.url or ""
    for name, variable in api.variables.items():
        template = template.replace(f"{{{variable.name}}}", variable.checked(variables.get(name, variable.default)))
    try:
        url = httpx2.URL(template if given is None else given)
        if url.scheme in ("http", "https") and url.host and not url.userinfo:
            return url
    except httpx2.InvalidURL:
        pass  # Its message would repeat the URL, which may hold a secret.
    raise ValueError(f"Pass base_url, or set {api.url_variable}: an http or https URL with no password.")


class _Base:
    def __init__(
        self,
        api: Api,
        http_client: Any,
        options: ClientOptions,
        base_url: str | httpx2.URL | None,
        credentials: Mapping[str, object] | None = None,
        params: Mapping[str, object] | None = None,
        variables: Mapping[str, object] | None = None,
    ) -> None:
        check_options(options, {*ClientOptions.__optional_keys__, "base_url", "http_client", *api.schemes})
        check_names(params or {}, api.params)
        check_names(variables or {}, api.variables)
        headers = {name.lower(): value for name, value in options.get("default_headers", {}).items()}
        given = {name: value for name, value in (credentials or {}).items() if value is not omit}
        by_hand = {"authorization", *(each.key.lower() for each in api.schemes.values() if each.place == "header")}
        has_own = http_client is not None and (http_client.auth or by_hand & {*http_client.headers})
        # A caller who gives any credential gets nothing from the environment, so that no variable can send that
        # credential elsewhere, or stand in for a user who has none.
        if not (given or has_own or by_hand & {*headers}):
            given = {name: _environment_credential(scheme) for name, scheme in api.schemes.items()}
            if base_url is None and variables is None:
                base_url = _from_environment(api.url_variable)
        url = _base_url(api, base_url, variables or {})
        self._owns_http = http_client is None
        self._session = Session(
            self._connect(http_client),
            url,
            api.schemes,
            given,
            {api.params[name]: value for name, value in (params or {}).items()},
            {**DEFAULTS, **options, "headers": {"user-agent": api.user_agent, **headers}},
        )

    def _connect(self, http_client: Any) -> Backend:
        raise NotImplementedError

    @property
    def base_url(self) -> httpx2.URL:
        return self._session.base_url


class BaseClient(_Base):
    def _connect(self, http_client: Any) -> Backend:
        self._backend = Blocking(http_client)
        return self._backend

    def close(self) -> None:
        """Closes its connections. An `http_client` of your own stays open."""
        if self._owns_http:
            self._backend.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class BaseAsyncClient(_Base):
    def _connect(self, http_client: Any) -> Backend:
        self._backend = Awaiting(http_client)
        return self._backend

    async def close(self) -> None:
        """Closes its connections. An `http_client` of your own stays open."""
        if self._owns_http:
            await self._backend.http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
