// Each limit on size or count, at its default: from just below, and from far above.
import assert from "node:assert/strict";
import { once } from "node:events";
import { gzipSync } from "node:zlib";
import { WebSocket } from "ws";
import { report } from "../support/report.js";
import { raw } from "../support/sockets.js";
import { withExamples, type Examples } from "./examples.js";

interface Limit {
  /** The largest input that the limit lets through. */
  readonly below: number;
  readonly above: number;
  /** What the refusal says. An input below the limit may be refused for another reason. */
  readonly refusal: RegExp;
  /** The most that ten times the input may cost. Default: 20. */
  readonly growth?: number;
  readonly prepare: (size: number, examples: Examples) => () => Promise<string>;
}

const MiB = 2 ** 20;

function sending(port: number, target: string, headers: object, body: string | Buffer = "", isChunked = false) {
  const length = Buffer.byteLength(body);
  const framing = isChunked ? { "transfer-encoding": "chunked" } : { "content-length": length };
  const lines = Object.entries({ host: "x", connection: "close", ...framing, ...headers }).map((line) =>
    line.join(": "),
  );
  const head = `${target} HTTP/1.1\r\n${lines.join("\r\n")}\r\n\r\n`;
  const parts = isChunked ? [head, `${length.toString(16)}\r\n`, body, "\r\n0\r\n\r\n"] : [head, body];
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return (): Promise<string> => {
    const { socket, closed } = raw(port);
    socket.write(bytes);
    return closed;
  };
}

const saying = ({ chat }: Examples, body: string | Buffer, headers = {}, isChunked = false) =>
  sending(chat, "POST /rooms/a/messages", headers, body, isChunked);
/** Valid JSON of about that size, made of as many objects as fit. */
const crowded = (size: number, object = '{"id":12345,"name":"A walnut desk","tags":["a","b"]}'): string =>
  `{"author":"a","text":"b","c":[${`${object},`.repeat((size - 40) / (object.length + 1))}0]}`;
const uploading = ({ files }: Examples, parts: string[]) => {
  const body = `${parts.map((part) => `--b\r\ncontent-disposition: form-data; ${part}\r\n`).join("")}--b--\r\n`;
  return sending(files, "POST /files", { "content-type": "multipart/form-data; boundary=b" }, body);
};

const limits: Record<string, Limit> = {
  body: {
    below: MiB,
    above: 100 * MiB,
    refusal: /413.*limits.bodyBytes/s,
    prepare: (size, to) => saying(to, crowded(size)),
  },
  objects: {
    below: 174_998,
    above: 349_000,
    refusal: /413.*limits.objects/s,
    // JSON.parse alone takes far over ten times as long, once its objects outgrow the young generation.
    growth: 40,
    prepare: (size, to) => saying(to, `{"author":"a","text":"b","c":[${Array(size).fill("{}").join()}]}`),
  },
  "chunked body": {
    below: MiB,
    above: 100 * MiB,
    refusal: /413.*limits.bodyBytes/s,
    prepare: (size, to) => saying(to, crowded(size), {}, true),
  },
  "compressed body": {
    below: MiB,
    above: 400 * MiB,
    refusal: /413.*limits.bodyBytes/s,
    prepare: (size, to) => saying(to, gzipSync(crowded(size)), { "content-encoding": "gzip" }),
  },
  "multipart bytes": {
    below: 32 * MiB,
    above: 300 * MiB,
    refusal: /413.*limits.multipartBytes/s,
    prepare: (size, to) => uploading(to, [`name="files"; filename="a"\r\n\r\n${"\r\n-".repeat((size - 100) / 3)}`]),
  },
  "multipart parts": {
    below: 1000,
    above: 400_000,
    refusal: /413.*limits.multipartParts/s,
    prepare: (size, to) => uploading(to, Array(size).fill('name="files"; filename="a"\r\n\r\nx')),
  },
  nesting: {
    below: 128,
    above: 500_000,
    refusal: /400.*limits.depth/s,
    prepare: (size, to) => saying(to, `{"author":"a","text":"b","c":${"[".repeat(size - 1)}${"]".repeat(size - 1)}}`),
  },
  issues: {
    below: 19,
    above: 300_000,
    refusal: /400.*"issues":\[(\{[^{}]*\},){19}\{[^{}]*\}\]/s,
    prepare: (size, { cellar, signedIn }) =>
      sending(
        cellar,
        "POST /bottles",
        signedIn,
        `{"name":"a","vintage":2000,"grapes":[${Array(size).fill(0).join()}]}`,
      ),
  },
  "query parameters": {
    below: 1000,
    above: 7000,
    refusal: /400.*limits.queryParameters/s,
    prepare: (size, { cellar }) => sending(cellar, `GET /sommelier/pick?${Array(size).fill("a").join("&")}`, {}),
  },
  headers: {
    below: 16_000,
    above: 10 * MiB,
    refusal: /431.*limits.headerBytes/s,
    prepare: (size, { cellar }) => sending(cellar, "GET /sommelier/pick", { accept: "a/b;q=0,".repeat(size / 8) }),
  },
  "WebSocket message": {
    below: MiB,
    above: 100 * MiB,
    refusal: /^4413 .*request_too_large/,
    prepare(size, { chat }) {
      const message = crowded(size);
      return async () => {
        const socket = new WebSocket(`ws://127.0.0.1:${chat}/rooms/a/socket?author=a`);
        socket.on("open", () => [message, "null"].forEach((frame) => socket.send(frame)));
        return (await once(socket, "close")).join(" ");
      };
    },
  },
};

export const eachLimit = (): Promise<void> =>
  withExamples(async (examples) => {
    async function serverMs(
      send: () => Promise<string>,
      times: number,
      check: (answer: string) => void,
    ): Promise<number> {
      check(await send());
      const before = await examples.process.usage("cpu");
      for (let time = 0; time < times; time++) check(await send());
      return ((await examples.process.usage("cpu")).cpuMicros - before.cpuMicros) / times / 1000;
    }

    for (const [name, { below, above, refusal, growth = 20, prepare }] of Object.entries(limits)) {
      const passes = (answer: string): void => {
        assert.match(answer, /^(HTTP\/1.1 (20.|400|404)|1000) /, name);
        assert.doesNotMatch(answer, refusal, name);
      };
      const tenth = await serverMs(prepare(Math.ceil(below / 10), examples), 30, passes);
      const whole = await serverMs(prepare(below, examples), 10, passes);
      const refused = await serverMs(prepare(above, examples), 2, (answer) => assert.match(answer, refusal, name));
      report(`${name}: CPU at the limit ÷ at a tenth of it`, whole / tenth, growth, `${whole.toFixed(1)} ms`);
      report(`${name}: ms of CPU to refuse ${above.toLocaleString("en")}`, refused, 500);
    }
  });
