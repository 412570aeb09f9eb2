"""What a call raises."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar


class APIError(Exception):
    """The base of every error of this package."""

    def __init__(self, message: str = "") -> None:
        super().__init__(message)

    @property
    def message(self) -> str:
        return str(self)


class ServiceError(APIError):
    """The API answered with an error. One that is newer than this package has no class of its own."""

    name: str = ""
    status: int = 500
    id: str | None = None
    """Finds the error in the server's log."""
    temporary: bool = False
    timeout: bool = False
    fault: bool = False
    issues: Sequence[Mapping[str, Any]] = ()
    """What is wrong with an invalid payload."""
    headers: Mapping[str, str] = {}

    _range: ClassVar[str | None] = None
    _media_types: ClassVar[Sequence[str]] = ()
    """Of a body that may be other than JSON."""
    _in_headers: ClassVar[Mapping[str, str]] = {}
    """The fields of `meta` or `body` that travel as headers."""

    @property
    def request_id(self) -> str | None:
        return self.headers.get("x-request-id", self.id)


class ClientError(APIError):
    """A call ended with neither a result nor an error from the API."""


class APIRequestError(ClientError):
    """The call cannot be written as a request, so nothing was sent."""


class APICredentialsError(ClientError):
    """An OAuth 2 token could not be obtained."""


class APIConnectionError(ClientError):
    """The connection failed, or the response was cut."""


class StreamCutError(APIConnectionError):
    """A stream or a download stopped before its end."""


class APITimeoutError(ClientError):
    """Time ran out."""


class APIResponseError(ClientError):
    """The response fits nothing that the API is known to send, as a proxy's page does."""

    status: int | None = None
    headers: Mapping[str, str] = {}
    text: str = ""
    """The start of the body."""


class InvalidWebhookError(APIError):
    """A webhook's signature, age or body is wrong. Answer it with 400."""


def hide_secret(error: ServiceError | APIResponseError, secret: str) -> None:
    """Masks a credential that a response repeats. A short one may match by chance, so it stays in the message."""
    if isinstance(error, APIResponseError):
        text = error.text.replace(secret, "***")
        # The text may have been cut inside the secret.
        cut = next((at for at in range(len(text) - 7) if secret.startswith(text[at:])), None)
        error.text = text if cut is None else f"{text[:cut]}***"
    if len(secret) >= 8:
        error.args = (error.message.replace(secret, "***"),)
    if len(secret) >= 8 or isinstance(error, APIResponseError):
        error.headers = {name: value.replace(secret, "***") for name, value in error.headers.items()}
