import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readdir } from "node:fs/promises";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { describe, expect, test, vi } from "vitest";
import { parseAllDocuments } from "yaml";
import { scripted } from "../runtime/client/servers.js";
import { exampleIn, install, shell } from "./run.js";
import { gen, producers, store, url } from "./store.js";

const lines = '{"n":1,"text":"a\\nb"}\n{"n":2,"text":"a\\nb"}\n';
const closed = () => expect.poll(() => producers.open, { timeout: 60_000 }).toBe(0);

test("a stream prints as JSON lines, or in another format", async () => {
  expect(await store("feed watch --count 2")).toMatchObject({ code: 0, stdout: lines, stderr: "" });
  expect((await store("feed watch --count 2 -o table")).stdout).toBe("N  TEXT\n1  a b\n2  a b\n");
  const documents = parseAllDocuments((await store("feed watch --count 2 -o yaml")).stdout);
  expect(documents.map((document) => document.toJS().n)).toEqual([1, 2]);
});

test("an error in mid-stream follows the messages", async () => {
  const outcome = await store("feed watch --count 2 --then fail");
  expect(outcome).toMatchObject({
    code: 1,
    stdout: lines,
    stderr: expect.stringContaining("it went (gone, status 410"),
  });
});

test("--verbose holds no message back", async () => {
  const controller = new AbortController();
  const stdout = { write: () => controller.abort() };
  const { code, stderr } = await store("feed watch --count 1 --then wait -v", { stdout, signal: controller.signal });
  expect(code).toBe(130);
  expect(stderr).toContain("< content-type: text/event-stream");
  await closed();
});

describe("messages from standard input", () => {
  test("are JSON lines, as people save them", async () => {
    const input = Buffer.from('\ufeff{"text":"é"}\r\n\r\n{"text":"b"}', "utf16le");
    expect(await store("feed echo", { input })).toMatchObject({ code: 0, stdout: '{"text":"É"}\n{"text":"B"}\n' });
    expect(await store("feed total", { input: "1\n2\n3\n" })).toMatchObject({ code: 0, stdout: "6\n" });
  });

  test("are answered one by one", async () => {
    const stdin = new PassThrough();
    const answers: string[] = [];
    const stdout = { write: (line) => stdin.write(answers.push(line) < 2 ? '{"text":"b"}\n' : '{"text":"bye"}\n') };
    stdin.write('{"text":"a"}\n');
    expect((await store("feed echo", { stdin, stdout })).code).toBe(0);
    expect(answers).toEqual(['{"text":"A"}\n', '{"text":"B"}\n']);
  });

  test.each([
    ["1\n\nnonsense\n", "standard input, line 3: this is not JSON"],
    ['1\n"2"\n', "standard input, line 2: message must be an integer"],
  ])("stop at a bad line of %j, with no result", async (input, message) => {
    expect(await store("feed total", { input })).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("are explained on a terminal, where a slip does not end the stream", async () => {
    const stdin = Object.assign(new PassThrough().end('1\nnonsense\n"2"\n3\n'), { isTTY: true });
    const { code, stdout, stderr } = await store("feed total", { stdin });
    expect({ code, stdout }).toEqual({ code: 0, stdout: "4\n" });
    expect(stderr).toMatch(/^Type one message a line, such as \d+\..*\n(warning: not sent: .*\n){2}$/);
  });

  test("are not confused with flags where the server refuses one", async () => {
    const { code, stderr } = await store("feed echo", { input: JSON.stringify({ text: "a".repeat(101) }) });
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("\n  message.text must") });
  });

  test("have their form in the help", async () => {
    expect((await store("feed echo -h")).stdout).toContain("Each line of input:\n  {text: string}\n");
    expect((await store("feed total -h")).stdout).toContain("Each line of input:\n  integer\n");
    expect((await store("feed watch -h")).stdout).not.toContain("Each line");
  });

  test("are in the example", async () => {
    const { argv, input } = await exampleIn((await store("feed echo -h")).stdout, "store");
    expect(await store(argv, { input })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^\{"text":".+"\}\n$/),
    });
  });
});

test.each(["feed total", "files put --name a --data -"])("%s names an input that cannot be read", async (command) => {
  const stdin = new Readable({ read: () => stdin.destroy(new Error("EIO")) });
  const stderr = expect.stringContaining("cannot read standard input: EIO");
  expect(await store(command, { stdin })).toMatchObject({ code: 2, stderr });
});

test("--verbose shows where a WebSocket goes, and --dry-run says that it cannot", async () => {
  expect((await store("feed total -v")).stderr).toMatch(/^> GET \S+\/total/);
  expect(await store("feed total --dry-run")).toMatchObject({ code: 2, stderr: expect.stringContaining("WebSocket") });
});

describe("as a process", async () => {
  const env = { ...(await install(gen, "store")), STORE_URL: url };

  test("output piped into head ends quietly, and ends the producer", async () => {
    const outcome = await shell("set -o pipefail; store feed watch | head -2", { program: "bash", env });
    expect(outcome).toEqual({ code: 0, stdout: lines, stderr: "" });
    await closed();
  });

  test.each(["feed watch --count 1 --then wait", "feed echo"])("Ctrl-C ends %s cleanly", async (command) => {
    const child = spawn("store", command.split(" "), { env });
    child.stdin.write('{"text":"a"}\n');
    const stderr = text(child.stderr);
    await once(child.stdout, "data");
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([130, null]);
    expect(await stderr).toBe("");
    await closed();
  });

  test.each([
    ["SIGINT", [130, null]],
    ["SIGTERM", [null, "SIGTERM"]],
    ["SIGHUP", [null, "SIGHUP"]],
  ])("%s in a download leaves no part of it behind", async (signal, exit) => {
    const { url } = await scripted((response) => response.writeHead(200, { "x-tag": "a" }).write("half"));
    const cwd = await mkdtemp(join(gen.project, "saved-"));
    const child = spawn("store", ["files", "get", "--size", "9", "--save", "whole", "--url", url], { env, cwd });
    await vi.waitFor(async () => expect(await readdir(cwd)).toHaveLength(1), 60_000);
    child.kill(signal);
    expect(await once(child, "close")).toEqual(exit);
    expect(await readdir(cwd)).toEqual([]);
  });

  test("it exits when the server ends the stream, while its input is still open", async () => {
    const child = spawn("store", ["feed", "echo"], { env });
    child.stdin.write('{"text":"bye"}\n');
    expect(await once(child, "exit")).toEqual([0, null]);
  });
});
