"""The examples' SDKs against their own servers, whose URLs are their defaults. mypy checks this file too."""

import io
import os
import tempfile
import unittest
import uuid
from collections.abc import AsyncIterator
from pathlib import Path

import acme_adder
import acme_cellar
import acme_chat
import acme_files
import acme_library
import acme_todo
from acme_cellar import types


class Examples(unittest.IsolatedAsyncioTestCase):
    def test_adder(self) -> None:
        with acme_adder.Client() as client:
            self.assertEqual(client.calc.divide(left=1, right=4), 0.25)
            with self.assertRaises(acme_adder.DivisionByZeroError):
                client.calc.divide(left=1, right=0)

    def test_cellar(self) -> None:
        with acme_cellar.Client(jwt=lambda: os.environ["CELLAR_JWT"]) as client:
            raw = client.with_raw_response.storage.add(bottle=types.NewBottle(name="Old", vintage=2019, color="white"))
            first = raw.parse().bottle
            self.assertEqual((raw.status_code, raw.parse().location), (201, f"/bottles/{first.id}"))
            self.assertEqual(client.storage.show(id=first.id), first)
            self.assertIsInstance(client.storage.show(id=first.id, view="tiny"), types.TinyBottle)
            with client.storage.watch() as events:
                second = client.storage.add(bottle={"name": "New", "vintage": 2020}).bottle
                self.assertEqual(next(events).added_at, second.added_at)
            self.assertEqual([bottle.name for bottle in client.storage.list(limit=1)][-2:], ["Old", "New"])
            client.storage.remove(id=first.id)
            with self.assertRaises(acme_cellar.NotFoundError) as caught:
                client.storage.show(id=first.id)
            self.assertEqual((caught.exception.meta.id, caught.exception.status), (first.id, 404))
            self.assertTrue(caught.exception.request_id)

    async def test_chat(self) -> None:
        room = uuid.uuid4().hex
        with acme_chat.Client() as client, client.rooms.join(room=room, author="sync") as socket:
            socket.send({"text": "one"})
            self.assertEqual(next(socket).text, "one")
            socket.end()
            self.assertEqual(list(socket), [])
        async with acme_chat.AsyncClient() as chat:
            async with await chat.rooms.join(room=room, author="async") as other:
                await other.send(acme_chat.types.Draft(text="two"))
                self.assertEqual((await anext(other)).author, "async")
            async with await chat.rooms.follow(room=room, after=0) as events:
                self.assertEqual([(await anext(events)).text, (await anext(events)).text], ["one", "two"])

    async def test_files(self) -> None:
        content = os.urandom(300_000)
        with tempfile.TemporaryDirectory() as folder:
            source, copy = Path(folder, "source.bin"), Path(folder, "copy.bin")
            source.write_bytes(content)
            with acme_files.Client() as client:
                saved = client.store.upload(files=[source, ("note.txt", b"hi")])
                self.assertEqual([entry.size for entry in saved], [len(content), 2])
                for data in (source, io.BytesIO(content), iter([content[:9], content[9:]])):
                    self.assertEqual(client.store.put(name="big", data=data).size, len(content))
                client.store.get(name="big").data.write_to_file(copy)
                self.assertEqual(copy.read_bytes(), content)
                file = client.store.download(name="note.txt")
                self.assertEqual((file.name, file.content), ("note.txt", b"hi"))

            async def chunks() -> AsyncIterator[bytes]:
                yield b"async"

            async with acme_files.AsyncClient() as files:
                await files.store.put(name="big", data=source)
                self.assertEqual(await (await files.store.get(name="big")).data.aread(), content)
                await files.store.put(name="small", data=chunks())
                await (await files.store.get(name="small")).data.awrite_to_file(copy)
                self.assertEqual(copy.read_bytes(), b"async")

    def test_library(self) -> None:
        with acme_library.Client(params={"branch": "north"}) as client:
            with self.assertRaises(acme_library.ServiceError) as caught:
                client.books.add(title="Wrong", isbn="9780000000001")
            self.assertEqual(caught.exception.issues[0]["field"], ["isbn"])

    async def test_todo(self) -> None:
        email, password = f"{uuid.uuid4().hex}@example.com", "a long password"
        async with acme_todo.AsyncClient(login=(email, password)) as client:
            await client.accounts.sign_up(email=email, password=password)
            session = await client.accounts.log_in()
        async with acme_todo.AsyncClient(jwt=session.token) as client:
            await client.todos.add(titles=["a", "b", "c"])
            self.assertEqual([todo.title async for todo in client.todos.list(limit=2)], ["a", "b", "c"])
            page = (await client.todos.with_raw_response.list(limit=2)).parse()
            self.assertEqual((len(page.items), (await page.get_next_page()).has_next_page()), (2, False))
