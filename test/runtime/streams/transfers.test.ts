import { once } from "node:events";
import { Readable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { gate, rawSocket } from "../../support/lab.js";
import { cut, drop, json, scripted } from "../client/servers.js";
import { built, heldStream, serveTransfers, sizeOf } from "./transfers.js";

const patiently = { timeout: 30_000 };

/** A method that reads a raw upload, and tells when it has begun and how it ended. */
function watched() {
  const [begun, ended] = [gate(), gate()];
  async function rawUp(data, { signal }) {
    try {
      for await (const _ of data) begun.open();
      ended.open("whole");
    } catch {
      if (!signal.aborted) await once(signal, "abort");
      ended.open("cut");
    }
    return 0;
  }
  return { rawUp, begun: begun.opened, ended: ended.opened };
}

describe("a raw upload", () => {
  test("whose own stream fails throws that error, and the service sees a cut", async () => {
    const { rawUp, begun, ended } = watched();
    const { stream, controller } = heldStream();
    const call = (await serveTransfers({ rawUp })).client.rawUp(stream);
    const failure = new RangeError("the disk failed");
    await begun;
    controller.error(failure);
    await expect(call).rejects.toBe(failure);
    expect(await ended).toBe("cut");
  });

  test("that its caller cancels is a cut too", async () => {
    const { rawUp, begun, ended } = watched();
    const controller = new AbortController();
    const call = (await serveTransfers({ rawUp })).client.rawUp(heldStream().stream, { signal: controller.signal });
    await begun;
    controller.abort(new Error("enough"));
    await expect(call).rejects.toThrow("enough");
    expect(await ended).toBe("cut");
  });

  test("is pulled no faster than the service reads", async () => {
    const release = gate();
    const { client } = await serveTransfers({ rawUp: async (data) => (await release.opened, sizeOf(data)) });
    let made = 0;
    const pull = (controller) => (made++ < 1000 ? controller.enqueue(new Uint8Array(100_000)) : controller.close());
    const call = client.rawUp(new ReadableStream({ pull }));
    for (let before = -1; before !== made || made < 3; await delay(300)) before = made;
    expect(made).toBeLessThan(600);
    release.open();
    expect(await call).toBe(100_000_000);
  });

  test("that stalls is refused, with the limit's name", async () => {
    const { client } = await serveTransfers({}, { limits: { stallMs: 100 } });
    await expect(client.rawUp(heldStream().stream)).rejects.toThrow("stallMs");
  });

  test("that cannot be right is refused before it is sent", async () => {
    const { url, seen } = await scripted(json(200, 0));
    const client = built.createClient({ url }).transfers;
    const refusal = (message) => ({ kind: "request", message: expect.stringContaining(message) });
    const used = new Blob(["abc"]).stream();
    await sizeOf(used);
    await expect(client.rawUp(used)).rejects.toMatchObject(refusal("has been read already"));
    await expect(client.rawUp(Readable.from([]))).rejects.toMatchObject(refusal("Readable.toWeb"));
    await expect(client.sized({ length: 9, data: new Blob(["abc"]) })).rejects.toMatchObject(
      refusal("Content-Length is 9, but the body has 3 bytes"),
    );
    expect(seen).toEqual([]);
    await client.sized({ length: 3, data: new Blob(["abc"]) });
    expect(seen).toMatchObject([{ body: "abc" }]);
  });

  test("from a stream is not retried", async () => {
    const { url, seen } = await scripted(drop, json(200, 3));
    const call = built.createClient({ url }).transfers.rawUp(new Blob(["abc"]).stream());
    await expect(call).rejects.toMatchObject({ kind: "network" });
    expect(seen).toHaveLength(1);
  });
});

const fileOf = (text) => new File([text], "a.txt");
const uploads = {
  rawUp: (client, text) => client.rawUp(new Blob([text])),
  fileUp: (client, text) => client.fileUp(fileOf(text)),
  formUp: (client, text) => client.formUp({ file: fileOf(text) }),
};

test.each(Object.keys(uploads))("%s is sent whole when it is retried", async (name) => {
  const { url, seen } = await scripted(drop, json(200, 1));
  await uploads[name](built.createClient({ url }).transfers, "all of it");
  expect(seen.map(({ body }) => body.includes("all of it"))).toEqual([true, true]);
});

describe.each([
  ["fileUp", "/file", "text/plain", "half"],
  [
    "formUp",
    "/form",
    "multipart/form-data; boundary=b",
    '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nhalf\r\n--b--\r\n',
  ],
])("%s never gives its service a cut file", (name, path, type, start) => {
  test("where the file is over the limit", async () => {
    const method = vi.fn();
    const { client } = await serveTransfers({ [name]: method });
    await expect(uploads[name](client, "x".repeat(1001))).rejects.toMatchObject({ status: 413 });
    expect(method).not.toHaveBeenCalled();
  });

  test("where the sender leaves", async () => {
    const method = vi.fn();
    const { server, url, log } = await serveTransfers({ [name]: method });
    const entered = gate();
    server.use((next) => (request, ctx) => (entered.open(), next(request, ctx)));
    const { socket } = rawSocket(url);
    socket.write(
      `PUT ${path} HTTP/1.1\r\nhost: localhost\r\ncontent-type: ${type}\r\ncontent-length: 900\r\n\r\n${start}`,
    );
    await entered.opened;
    socket.end();
    await vi.waitFor(() => expect(log.entries).toMatchObject([{ fields: { status: 499 } }]), patiently);
    expect(method).not.toHaveBeenCalled();
  });
});

describe("a download", () => {
  test("that is cut is an error, and never a short file", async () => {
    const client = built.createClient({ url: (await scripted(cut)).url, retries: 0 }).transfers;
    await expect(client.rawDown().then(sizeOf)).rejects.toMatchObject({ kind: "network" });
    await expect(client.fileDown()).rejects.toMatchObject({ kind: "network" });
  });

  test("whose reader takes nothing for too long is dropped", async () => {
    const cancelled = gate();
    const pull = (controller) => controller.enqueue(new Uint8Array(100_000));
    const rawDown = () => new ReadableStream({ pull, cancel: cancelled.open });
    const stream = await (await serveTransfers({ rawDown }, { limits: { stallMs: 300 } })).client.rawDown();
    await cancelled.opened;
    await expect(sizeOf(stream)).rejects.toMatchObject({ kind: "network" });
  });
});

test("shutdown cuts the transfers that outlast its deadline, and both ends know", async () => {
  const { rawUp, begun, ended } = watched();
  const cancelled = gate();
  const rawDown = () => new ReadableStream({ cancel: cancelled.open });
  const { client, running } = await serveTransfers({ rawUp, rawDown }, {}, { limits: { shutdownMs: 20 } });
  const outcomes = Promise.allSettled([sizeOf(await client.rawDown()), client.rawUp(heldStream().stream)]);
  await begun;
  await Promise.all([running.close(), cancelled.opened]);
  expect(await ended).toBe("cut");
  expect((await outcomes).map(({ reason }) => reason?.kind)).toEqual(["network", "network"]);
});
