"""The SDK of design.ts, against goats's server and against one that misbehaves. mypy checks this file too."""

import asyncio
import enum
import gzip
import json
import os
import socket
import tempfile
import threading
import time
import unittest
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timezone
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from unittest import mock

import acme_lab as sdk
import httpx2
from acme_lab import types

URL = os.environ["LAB_URL"]
WHEN = datetime(2030, 1, 2, 3, 4, 5, tzinfo=timezone.utc)
EVENTS = "HTTP/1.0 200 OK\r\ncontent-type: text/event-stream\r\ngoats-stream: 1\r\n\r\n"
SILENCE = "\0"
BODIES = [({"kind": "cat", "lives": 9}, "text/plain"), ("a,b", "text/csv"), ("%PDF", "application/pdf")]


def answer(body: object, status: int = 200, headers: str = "") -> str:
    return f"HTTP/1.0 {status} Status\r\n{headers}\r\n{body if isinstance(body, str) else json.dumps(body)}"


@contextmanager
def scripted(*answers: str, **options: Any) -> Iterator[tuple[sdk.Client, list[dict[str, str]]]]:
    """A client of a server that sends these, the last again and again. One that ends in SILENCE leaves its socket open."""
    seen: list[dict[str, str]] = []
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            body = self.rfile.read(int(self.headers.get("content-length", 0))).decode()
            seen.append(
                {"path": self.path, "body": body, **{name.lower(): value for name, value in self.headers.items()}}
            )
            text = answers[min(len(seen), len(answers)) - 1]
            self.wfile.write(text.removesuffix(SILENCE).encode())
            if text.endswith(SILENCE):
                over.wait()

        do_POST = do_PUT = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            with sdk.Client(base_url=f"http://127.0.0.1:{server.server_port}", **options) as client:
                yield client, seen
        finally:
            over.set()
            server.shutdown()


class RealServer(unittest.TestCase):
    def setUp(self) -> None:
        self.client = sdk.Client(login=("user", "secret"), base_url=URL)
        self.addCleanup(self.client.close)

    def test_names_and_texts_stay_as_designed(self) -> None:
        names = "class_ from_ none self_ list str int dict_ bytes datetime json_ schema_ copy_ model_config_ types omit"
        lists: Any = {name: [index] for index, name in enumerate([*names.split(), "builtins", "l", "id"])}
        nested = types.None_(str="a", bytes=b"\xfb\xff", datetime=WHEN, later=WHEN)
        with self.assertWarns(DeprecationWarning):
            result = self.client.lab.import_(**lists, request_options_={"aKey": WHEN}, nested=nested)
        self.assertEqual(result, types.Field(**lists, request_options_={"aKey": WHEN}, nested=nested))
        self.assertEqual(types.Field.model_validate_json(result.model_dump_json(by_alias=True)), result)
        self.assertEqual(result.a_b_c, json.loads(os.environ["AWKWARD"]))
        self.assertEqual(types.Field.__doc__.split(), result.a_b_c.split())  # type: ignore[union-attr]

    def test_errors(self) -> None:
        with self.assertRaises(sdk.GoneError) as gone:
            self.client.lab.fail(how="gone")
        with self.assertRaises(sdk.BusyError) as busy:
            self.client.lab.fail(how="busy")
        with self.assertRaises(sdk.ServiceError) as invalid:
            self.client.lab.fail(how="?")
        with self.assertRaises(sdk.DrawnError) as drawn:
            self.client.lab.fail(how="drawn")
        self.assertEqual(drawn.exception.body, b"\0\xff")
        self.assertEqual((gone.exception.meta.gone_at, busy.exception.body.wait_for), (WHEN, 3))
        self.assertEqual((invalid.exception.status, len(invalid.exception.issues)), (400, 1))
        self.assertTrue(issubclass(sdk.ClientError, sdk.ServiceError))
        self.assertTrue(issubclass(sdk.APITimeoutError, sdk.SdkClientError))

    def test_results_outside_the_body(self) -> None:
        saved = self.client.lab.save()
        self.assertEqual(saved, types.LabSaveResult(outcome="made", at=WHEN, crumb="a b;é", text="é"))
        raw = self.client.lab.with_raw_response.view()
        self.assertEqual((raw.view, raw.parse()), ("tiny", types.Cat(kind="cat", lives=9)))
        self.assertEqual(list(self.client.lab.list()), [0, 1, 2])

    def test_streams_end_or_raise(self) -> None:
        self.assertEqual([tick.n for tick in self.client.lab.ticks()], [1])
        with self.client.lab.ticks(fails=True) as ticks, self.assertRaises(sdk.GoneError):
            self.assertEqual(next(ticks).n, 1)
            next(ticks)
        with self.client.lab.lines() as lines, self.assertRaises(sdk.GoneError):
            self.assertEqual(next(lines).n, 1)
            next(lines)
        with self.client.lab.sum() as numbers:
            numbers.send(2)
            numbers.send(3)
            self.assertEqual(numbers.result(), 5)
        with self.client.lab.sum() as numbers, self.assertRaises(sdk.GoneError):
            numbers.send(-1)
            numbers.result()
        with sdk.Client(login=None, base_url=URL) as stranger, self.assertRaises(sdk.ServiceError) as refused:
            stranger.lab.sum()
        self.assertEqual(refused.exception.status, 401)

    def test_what_cannot_be_sent(self) -> None:
        wrong: Any = {"kind": "cat", "lifes": 9}
        with self.assertRaisesRegex(sdk.APIRequestError, "wire.json: pet has no field 'lifes'; it has kind, lives"):
            self.client.wire.json(id=1, tags=[], pet=wrong)
        with self.assertRaisesRegex(sdk.APIRequestError, "tags must be a list"):
            self.client.wire.json(id=1, tags="abc")
        with self.assertRaisesRegex(sdk.APIRequestError, "at has no time zone"):
            self.client.wire.query(at=WHEN.replace(tzinfo=None))
        with self.assertRaisesRegex(TypeError, "no option 'retries'"):
            self.client.lab.show(request_options={"retries": 1})  # type: ignore[arg-type]
        with self.assertRaisesRegex(ValueError, "region must be letters"):
            sdk.Client(variables={"region": "other.test/"})

    def test_webhooks(self) -> None:
        secret, (known, newer, old) = os.environ["SECRET"], json.loads(os.environ["WEBHOOKS"])
        event = sdk.verify_webhook(known["body"].encode(), known["headers"], ["whsec_b2xk", secret])
        assert event.type == "dog.born"
        self.assertEqual((event.id, event.data.born_at), ("msg_1", WHEN))
        self.assertIsInstance(sdk.verify_webhook(newer["body"], newer["headers"], secret), sdk.UnknownEvent)
        with self.assertRaisesRegex(sdk.InvalidWebhookError, "signature"):
            sdk.verify_webhook(known["body"] + " ", known["headers"], secret)
        with self.assertRaisesRegex(sdk.InvalidWebhookError, "five minutes"):
            sdk.verify_webhook(old["body"], old["headers"], secret)


class OtherServers(unittest.TestCase):
    def test_a_newer_server_passes(self) -> None:
        item = {"id": 1, "color": "blue", "note": None, "label": None, "tags": None, "pet": {"kind": "eel"}, "more": 1}
        newer = answer({"name": "newer", "message": "News", "fault": False}, 418)
        with scripted(answer(item, 203), newer) as (client, _):
            result = client.lab.show()
            expected = {"id": 1, "color": "blue", "label": None, "tags": [], "pet": {"kind": "eel"}}
            self.assertEqual({name: getattr(result, name) for name in result.model_fields_set}, expected)
            with self.assertRaisesRegex(sdk.ServiceError, "News") as caught:
                client.lab.show()
            self.assertEqual((type(caught.exception), caught.exception.name), (sdk.ServiceError, "newer"))

    def test_an_answer_that_fits_nothing(self) -> None:
        problems = {
            answer("<html>", 500): "status 500: it is not a designed error",
            answer("<html>"): "it is not JSON",
            answer("[" * 100_000): "it is not JSON",
            answer({"id": 1, "tags": [2]}): r"tags\[0\] must be a string",
            answer({"tags": []}): "id is missing",
            answer("", 302, "location: /elsewhere\r\n"): "status 302",
            answer("", 302, "location: app:home\r\n"): "no HTTP URL",
            answer(" " * 200_001): "max_result_bytes",
        }
        with scripted(*problems, max_result_bytes=200_000) as (client, _):
            for problem in problems.values():
                with self.assertRaisesRegex(sdk.APIResponseError, f"lab.show: .*{problem}"):
                    client.lab.show()
        with scripted(answer("Bad a-long-token", 500), token="a-long-token") as (client, _):
            with self.assertRaises(sdk.APIResponseError) as caught:
                client.wire.guarded()
            self.assertEqual(caught.exception.text, "Bad ***")

    def test_the_media_type_picks_a_body(self) -> None:
        labelled = [answer(body, headers=f"content-type: {kind}\r\n") for body, kind in BODIES]
        with scripted(*labelled) as (client, _):
            cat, csv, pdf = (client.lab.report() for _ in labelled)
        self.assertEqual((cat.cat, csv.csv, pdf.pdf), (types.Cat(kind="cat", lives=9), "a,b", b"%PDF"))

    def test_the_status_picks_an_error_or_its_range(self) -> None:
        cases: list[tuple[int, str, object, type[sdk.APIError]]] = [
            (404, "application/json", {"n": 1}, sdk.MissingError),
            (403, "application/json", {"n": 1}, sdk.OtherError),
            (418, "text/plain", {"n": 1}, sdk.OtherError),
            (501, "text/html", "<p>", sdk.PageError),
            (403, "text/html", "<p>", sdk.APIResponseError),
        ]
        for status, kind, body, expected in cases:
            scripted_answer = answer(body, status, f"content-type: {kind}\r\n")
            with scripted(scripted_answer) as (client, _), self.assertRaises(expected) as raised:
                client.lab.report()
            self.assertEqual(getattr(raised.exception, "status", None), status)

    def test_values_arrive_as_given(self) -> None:
        class Side(str, enum.Enum):
            LEFT = "left"

        notes: Any = {Side.LEFT: Side.LEFT, "right": sdk.omit}
        basket = types.Basket(notes={})
        basket.tags.append("a")
        with scripted(answer("", 204)) as (client, seen):
            client.wire.basket(basket={"notes": notes})
            client.wire.basket(basket=basket)
            self.assertEqual(
                [each["body"] for each in seen], ['{"notes":{"left":"left"}}', '{"tags":["a"],"notes":{}}']
            )
            self.assertRaises(sdk.APIRequestError, client.wire.json, id=1, tags=[sdk.omit])

    def test_no_log_or_error_has_a_credential(self) -> None:
        key, session = "k" + "0123456789" * 60, "a secret;crumb"
        refusal = answer({"name": "newer", "fault": False}, 400, f"location: /?api_key={key}\r\n")
        with scripted(answer(f"sid=a%20secret%3Bcrumb {key}", 500), refusal, key=key, session=session) as (client, _):
            with self.assertLogs("httpx2") as logs, self.assertRaises(sdk.APIResponseError) as page:
                client.wire.guarded()
            with self.assertRaises(sdk.ServiceError) as refused:
                client.wire.guarded()
        self.assertIn("/guarded?*** ", logs.output[0])
        self.assertEqual((page.exception.text, refused.exception.headers["location"]), ("sid=*** ***", "/?api_key=***"))

    def test_a_socket_follows_no_redirect(self) -> None:
        async def call(url: httpx2.URL) -> None:
            async with sdk.AsyncClient(base_url=url) as client:
                await client.lab.sum()

        with scripted("HTTP/1.1 302 Found\r\nlocation: /elsewhere\r\ncontent-length: 0\r\n\r\n") as (client, seen):
            self.assertRaisesRegex(sdk.APIResponseError, "status 302", client.lab.sum)
            self.assertRaisesRegex(sdk.APIResponseError, "status 302", asyncio.run, call(client.base_url))
            self.assertEqual(len(seen), 2)

    def test_a_compressed_body_that_gives_nothing_times_out(self) -> None:
        class Padded(httpx2.SyncByteStream, httpx2.AsyncByteStream):
            def __iter__(self) -> Iterator[bytes]:
                yield gzip.compress(b"")
                for _ in range(100):
                    time.sleep(0.02)
                    yield b"padding"

            async def __aiter__(self) -> AsyncIterator[bytes]:
                for chunk in self:
                    yield chunk

        headers = {"content-encoding": "gzip"}
        transport = httpx2.MockTransport(lambda _: httpx2.Response(200, headers=headers, stream=Padded()))
        client = sdk.Client(timeout=0.1, http_client=httpx2.Client(transport=transport))
        self.assertRaises(sdk.APITimeoutError, client.lab.show)
        other = sdk.AsyncClient(timeout=0.1, http_client=httpx2.AsyncClient(transport=transport))
        self.assertRaises(sdk.APITimeoutError, asyncio.run, other.lab.show())

    def test_time_outs(self) -> None:
        async def call(url: httpx2.URL) -> None:
            async with sdk.AsyncClient(base_url=url, timeout=0.2) as client:
                await client.lab.show()

        for start in ("", answer("{")):
            with scripted(start + SILENCE, timeout=0.2) as (client, _):
                self.assertRaisesRegex(sdk.APITimeoutError, "timeout after 0.2 s", client.lab.show)
                self.assertRaises(sdk.APITimeoutError, asyncio.run, call(client.base_url))
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            with sdk.Client(base_url=f"http://127.0.0.1:{closed.getsockname()[1]}", max_retries=0) as client:
                self.assertRaises(sdk.APIConnectionError, client.lab.show)
                self.assertRaises(sdk.APIConnectionError, client.lab.sum)

    def test_retries(self) -> None:
        with scripted(answer("", 503), "", answer("", 204)) as (client, seen):
            client.wire.keyed()
            client.wire.keyed()
            keys = [request["idempotency-key"] for request in seen]
            self.assertEqual([key == keys[0] for key in keys], [True, True, True, False])
        with scripted(answer("", 503)) as (client, seen):
            self.assertRaises(sdk.APIResponseError, client.wire.text, "a POST")
            self.assertRaises(sdk.APIError, client.wire.stream, data=iter([]))
            self.assertRaises(sdk.APIError, client.wire.keyed, request_options={"idempotency_key": ""})
            self.assertEqual(len(seen), 3)
        with scripted(answer("", 429, "retry-after: 3600\r\n")) as (client, seen):
            self.assertRaises(sdk.APIResponseError, client.lab.show)
            self.assertEqual(len(seen), 1)

    def test_cut_streams(self) -> None:
        one = EVENTS + 'id: 1\r\ndata: {"n":\r\ndata: 1}\r\n\r\n'
        for text, idle, problem in ((one, 60, "cut before its end"), (one + SILENCE, 0.2, "silent for 0.2 s")):
            with scripted(text, idle_timeout=idle) as (client, _), self.assertRaisesRegex(sdk.StreamCutError, problem):
                list(client.lab.ticks())
        with scripted(one, answer("", 503), EVENTS + 'data: {"n":2}\n\n:end\n') as (client, seen):
            self.assertEqual([tick.n for tick in client.wire.events(after=0)], [1, 2])
            self.assertEqual([request["last-event-id"] for request in seen], ["0", "1", "1"])
        with scripted(EVENTS + "data: " + "x" * 200 + SILENCE, max_message_bytes=100) as (client, _):
            self.assertRaisesRegex(sdk.APIResponseError, "max_message_bytes", list, client.lab.ticks())
        with (
            scripted(answer("short", 200, "content-length: 9\r\n")) as (client, _),
            tempfile.TemporaryDirectory() as folder,
        ):
            kept = Path(folder, "kept")
            kept.write_text("old")
            self.assertRaises(sdk.StreamCutError, client.lab.download().write_to_file, kept)
            self.assertEqual([path.read_text() for path in Path(folder).iterdir()], ["old"])

    def test_pages_that_never_end(self) -> None:
        with scripted(answer({"items": [1], "next": 1})) as (client, _):
            self.assertRaisesRegex(sdk.APIResponseError, "repeated a cursor", list, client.lab.list())
        with scripted(*(answer({"items": [], "next": n}) for n in range(9)), max_empty_pages=2) as (client, _):
            self.assertRaisesRegex(sdk.APIResponseError, "empty pages", list, client.lab.list())

    def test_links_lines_and_ranges(self) -> None:
        links = ['</a>; rel=prev, </more/?n=2&api_key=old>; rel="next"', "<//127.0.0.1:1/away>; rel=next"]
        with scripted(*(answer({"items": [1]}, 200, f"link: {link}\r\n") for link in links)) as (client, seen):
            self.assertRaisesRegex(sdk.APIResponseError, "leads away", list, client.lab.linked())
            self.assertEqual([request["path"] for request in seen], ["/linked", "/more/?n=2"])
        with scripted(answer('{"n":1}\n\n{"n":2}'), answer({"why": "no"}, 418)) as (client, _):
            self.assertEqual([tick.n for tick in client.lab.lines()], [1, 2])
            with self.assertRaises(sdk.RefusedError) as caught:
                client.lab.linked()
            self.assertEqual((caught.exception.status, caught.exception.body.why), (418, "no"))

    def test_oauth(self) -> None:
        issued = [answer({"access_token": f"a{n}", "refresh_token": f"r{n}", "expires_in": 600}) for n in (1, 2)]
        stored: list[sdk.Tokens] = []
        with scripted(*issued, answer({"error": "invalid_grant"}, 400)) as (issuer, asked):
            source = sdk.RefreshToken(
                token_url=str(issuer.base_url), client_id="app", refresh_token="r0", on_tokens=stored.append
            )
            with scripted(*[answer("", 204)] * 4, answer("", 401), answer("", 204), token=source) as (client, seen):
                with ThreadPoolExecutor() as pool:
                    list(pool.map(lambda _: client.wire.guarded(), range(4)))
                client.wire.guarded()
                self.assertEqual([request["authorization"] for request in seen], ["Bearer a1"] * 5 + ["Bearer a2"])
                self.assertEqual(asked[1]["body"], "grant_type=refresh_token&refresh_token=r1&client_id=app")
                self.assertEqual([tokens.refresh_token for tokens in stored], ["r1", "r2"])
                with mock.patch("time.time", return_value=time.time() + 601):
                    self.assertRaisesRegex(sdk.APICredentialsError, "400 with invalid_grant", client.wire.guarded)

    def test_client_credentials(self) -> None:
        with scripted(answer({"access_token": "a"}), answer({"error": "invalid_client"}, 401)) as (issuer, asked):
            url = str(issuer.base_url)
            source = sdk.ClientCredentials(token_url=url, client_id="id", client_secret="s", scopes="read write")
            with scripted(answer("", 204), answer("", 401), token=source) as (client, seen):
                client.wire.guarded()
                self.assertRaisesRegex(sdk.APICredentialsError, "invalid_client. Check client_id", client.wire.guarded)
            self.assertEqual([request["authorization"] for request in seen], ["Bearer a"] * 2)
            self.assertEqual(asked[0]["authorization"], "Basic aWQ6cw==")
            self.assertEqual(asked[0]["body"], "grant_type=client_credentials&scope=read+write")
            with self.assertRaisesRegex(ValueError, "needs a client_secret"):
                sdk.ClientCredentials(token_url=url, client_id="id", client_secret="")

    def test_codecs(self) -> None:
        class Csv:
            media_types = ("application/x-csv",)

            def encode(self, value: list[int]) -> bytes:
                return ",".join(map(str, value)).encode()

            def decode(self, content: bytes) -> list[int]:
                return [int(item) for item in content.split(b",")]

        with scripted(answer("3,4"), answer("x"), codecs=[Csv()]) as (client, seen):
            self.assertEqual(client.wire.csv([1, 2]), [3, 4])
            self.assertEqual((seen[0]["body"], seen[0]["content-type"]), ("1,2", "application/x-csv"))
            self.assertRaisesRegex(sdk.APIResponseError, "not application/x-csv", client.wire.csv, [1])
        with scripted("") as (client, _):
            self.assertRaisesRegex(sdk.APIRequestError, "no codec for application/x-csv", client.wire.csv, [1])
        self.assertRaisesRegex(TypeError, "codecs must be a list of instances", sdk.Client, codecs=[Csv])

    def test_mistakes_are_told_in_pythons_names(self) -> None:
        self.assertRaisesRegex(TypeError, "timeout must be a number of seconds", sdk.Client, timeout=(3, 5))
        self.assertRaisesRegex(TypeError, "no option 'api_key'.* base_url, .* token", sdk.Client, api_key="a")
        with scripted(answer("", 401)) as (client, _):
            self.assertRaisesRegex(sdk.APIRequestError, "is_on must be a boolean", client.wire.query, is_on="yes")
            self.assertRaisesRegex(sdk.APIError, "key= and session= or login= or token=", client.wire.guarded)

    def test_the_environment_is_for_a_client_with_no_credential(self) -> None:
        with mock.patch.dict(os.environ, LAB_TOKEN="from-file\n"):
            cases: list[tuple[dict[str, Any], str | None]] = [({}, "Bearer from-file"), ({"key": None}, None)]
            for options, sent in cases:
                with scripted(answer("", 204, "set-cookie: a=b\r\n"), **options) as (client, seen):
                    client.wire.guarded()
                    client.wire.guarded()
                    self.assertEqual((seen[1].get("authorization"), seen[1].get("cookie")), (sent, None))
                    self.assertRegex(seen[0]["user-agent"], r"^acme-lab/\d")
            with sdk.Client() as plain, sdk.Client(token="own") as signed_in:
                self.assertEqual([str(plain.base_url), str(signed_in.base_url)], [URL, "https://eu.example.com"])
