// The costliest requests that are known.
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { encode } from "@msgpack/msgpack";
import type { Post } from "./target.js";

export const MiB = 2 ** 20;

/** The piece as often as fits, with room left for what goes around it. */
export const filled = (piece: string, size: number): string => piece.repeat((size - 1000) / Buffer.byteLength(piece));
export const text = (path: string, value: string): Post => ({ path, body: JSON.stringify({ text: value }) });
const xml = (content: string): Post => ({
  path: "/xml",
  body: `<r>${content}</r>`,
  headers: { "content-type": "application/xml" },
});
export const form = (name: string, content: string, more = ""): Post => ({
  path: "/form",
  body: `--b\r\ncontent-disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n--b--\r\n`,
  headers: { "content-type": "multipart/form-data; boundary=b" },
});
export const upload = (content: string): Post => form("file", content, '; filename="a"');
const nested = (path: string, [open, close]: string[], leaves: string): Post => ({
  path,
  body: `{"value":${open!.repeat(60)}${leaves}1${close!.repeat(60)}}`,
});
/** The service repeats the text in an error, which is searched for the token. */
const failing = (value: string, token: string): Post => ({
  ...text("/fail", value),
  headers: { authorization: `Bearer ${token}` },
});

/** Objects of six bytes each on average, which is as many as `limits.objects` allows. */
const crowd = '{},{},{"n":1},{"n":1},{"n":1}';
/** As many objects with numbers for keys as it allows. */
const indexed = '{"1000":0,"20":0}';
const deep = (inside: string): string => `${"[".repeat(30)}${inside}${"]".repeat(30)}`;
const tooManyObjects = /^(413|8) .*limits.objects/s;
const tooManyChunks = /^413.*limits.tinyChunks/s;
const list = (path: string, item: string, size: number): Post => ({
  path,
  body: `{"items":[${filled(`${item},`, size)}${item}]}`,
});

const keyed = (path: string, item: string, size: number): Post => ({
  ...list(path, item, size),
  headers: { "idempotency-key": String(size) },
});

/** Items that all differ, with a separator between them. */
function numbered(item: (name: string, index: number) => string, size: number, separator = ","): string {
  const items = [];
  for (let left = size - 1000; left > 0; left -= items.at(-1)!.length + separator.length) {
    items.push(item(items.length.toString(36), items.length));
  }
  return items.join(separator);
}

const unique = (item: (name: string, index: number) => string, size: number): Post =>
  nested("/unique", ["[0,", "]"], `${numbered(item, size)},`);

/** As many objects with these keys as `limits.objects` allows where each list is rare, and spaces to fill the body. */
function varied(path: string, keys: (index: number) => string[], size: number, value = "0"): Post {
  const items = [];
  for (let [bytes, count] = [size - 1000, size / 6 - 100]; bytes > 0 && count > 0;) {
    const names = keys(items.length);
    items.push(`{${names.map((name) => `"${name}":${value}`).join()}}`);
    bytes -= items.at(-1)!.length + 1;
    count -= 4;
  }
  return { path, body: `{"items":[${items.join()}]}`.padEnd(size - 1000) };
}

const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"];
/** A key that no other object has, and this many more. */
const ownKey = (more: number) => (index: number) => [`_${index.toString(36)}`, ...letters.slice(0, more)];
/** Some of the numbers below a limit, which differ from one index to the next. */
const someOf = (limit: number, count: number, index: number): number[] => [
  ...new Set(Array.from(createHash("shake128", { outputLength: count }).update(`${index}`).digest(), (n) => n % limit)),
];
const someFields = (limit: number, count: number) => (index: number) => someOf(limit, count, index).map((n) => `f${n}`);

/** A varied body's objects as MessagePack, with a string to fill the body. */
function packedVaried(keys: (index: number) => string[], size: number): Post {
  const { items } = JSON.parse(String(varied("", keys, size).body)) as { items: object[] };
  const body = encode([...items, { ["_".repeat(Math.max(size - 1000 - encode(items).length, 1))]: 0 }]);
  return { path: "/packed-records", body: Buffer.from(body), headers: { "content-type": "application/msgpack" } };
}

const repeated = (item: ArrayLike<number>, size: number): Buffer =>
  Buffer.alloc(Math.floor((size - 1000) / item.length) * item.length, Uint8Array.from(item));

function msgpack(path: string, item: number[], size: number, values = 1): Post {
  const body = Buffer.concat([Buffer.alloc(5, 0xdd), repeated(item, size)]);
  body.writeUInt32BE(((body.length - 5) / item.length) * values, 1);
  return { path, body, headers: { "content-type": "application/msgpack" } };
}

/** Maps with this many numbers for keys, as many as `limits.objects` allows, and maps of letters to fill the body. */
function numericMaps(path: string, numbers: number, size: number): Post {
  const map = (keys: number[][]): number[] => [0x80 + keys.length, ...keys.flatMap((key) => [...key, 1])];
  const numeric = map(Array.from({ length: numbers }, (_, at) => [127 - at]));
  const letters = map(Array.from({ length: Math.ceil((numbers * 4 - 2) / 3) }, (_, at) => [0xa1, 65 + at]));
  return msgpack(path, [...numeric, ...letters], size, 2);
}

const urlencoded = (path: string, body: string): Post => ({
  path,
  body,
  headers: { "content-type": "application/x-www-form-urlencoded" },
});

const knownHost = { host: "localhost" };

/** As many pairs, or calls, as the default limits allow. */
const pairs = (size: number, pair: (index: number, room: number) => string): string => {
  const count = Math.min(1000, size / 1000);
  return Array.from({ length: count }, (_, index) => pair(index, size / count - 2)).join("&");
};
const batch = (path: string, size: number, call: (room: number) => string): Post => {
  const count = Math.min(100, size / 2000);
  const calls = Array.from({ length: count }, (_, id) => `{"jsonrpc":"2.0","id":${id},${call(size / count + 880)}}`);
  return { path, body: `[${calls.join()}]`, headers: knownHost };
};
const echoCall = (size: number): string => `"method":"echo","params":${String(list("", crowd, size).body)}`;
const toolCall = (size: number): string =>
  `"method":"tools/call","params":{"name":"echo","arguments":${String(list("", crowd, size).body)}}`;
const lone = (path: string, call: string, id = "1"): Post => ({
  path,
  body: `{"jsonrpc":"2.0","id":${id},${call}}`,
  headers: knownHost,
});

function grpc(method: string, message: Buffer): Post {
  const body = Buffer.concat([Buffer.alloc(5), message]);
  body.writeUInt32BE(message.length, 1);
  return { path: `/features.v1.RpcService/${method}`, body, isGrpc: true };
}

/** The first field of a message, as a packed list. */
function packed(items: Buffer): Buffer {
  const { length } = items;
  return Buffer.concat([Uint8Array.of(10, length | 0x80, (length >> 7) | 0x80, length >> 14), items]);
}

/** A list's item: the `Value` of `{"1000":null}`. */
const numericStruct = [10, 12, 42, 10, 10, 8, 10, 4, 49, 48, 48, 48, 18, 0];

/** A list of messages, each with some of its 20 numbers in an order of its own. */
function subsets(size: number): Buffer {
  const bytes = [];
  for (let index = 0; bytes.length < size - 1000; index++) {
    const fields = someOf(20, 20, index).flatMap((at) => (at < 15 ? [at * 8 + 8, 1] : [at * 8 + 8, 1, 1]));
    bytes.push(10, fields.length, ...fields);
  }
  return Buffer.from(bytes);
}

/** The status and words of the answer, and the request at a size. */
export type Row = readonly [answer: RegExp, post: (size: number) => Post];

export const plainRequests: Record<string, Row> = {
  "JSON in chunks of one byte": [
    tooManyChunks,
    (size) => ({ ...text("/text", filled("a", size / 6 + 800)), chunkBytes: 1 }),
  ],
  "multipart in chunks of one byte": [
    tooManyChunks,
    (size) => ({ ...upload(filled("a", size / 6 + 800)), chunkBytes: 1 }),
  ],
  "JSON in chunks of two bytes": [
    /^204/,
    (size) => ({ ...text("/text", filled("a", size / 3.5 + 800)), chunkBytes: 2 }),
  ],
  "multipart in chunks of two bytes": [/^204/, (size) => ({ ...upload(filled("a", size / 3.5 + 800)), chunkBytes: 2 })],
  "a JSON part of empty objects": [tooManyObjects, (size) => form("items", `[${filled("{},", size)}{}]`)],
  "a JSON part of small objects": [/^204/, (size) => form("items", `[${filled(`${crowd},`, size)}{}]`)],
  "a part's headers": [/^204/, (size) => form("file", "a", `; filename="a"${filled("\r\na:", size)}`)],
  "gzip that inflates a thousandfold": [
    /^413.*limits.multipartBytes/s,
    (size) => {
      const member = gzipSync(Buffer.alloc(MiB));
      const body = Buffer.concat(Array(Math.floor(size / member.length)).fill(member));
      return { path: "/form", body, headers: { ...upload("").headers, "content-encoding": "gzip" } };
    },
  ],
  "regexp() of \\p{L}": [/^400/, (size) => text("/pattern", filled("\\p{L}", size * 0.83))],
  "z.url() with a CJK host": [
    /^400/,
    (size) => {
      const host = Array.from({ length: (size - 1000) / 3 }, (_, at) => String.fromCharCode(0x4e00 + (at % 20_000)));
      return text("/link", `https://${host.join("")}/`);
    },
  ],
  "z.url() with a data: URL": [/^204/, (size) => text("/link", `data:text/plain;base64,${filled("AAAA", size)}`)],
  "a recursive union of lists, echoed": [/^200/, (size) => nested("/tree", ["[", "]"], filled("1,", size))],
  "a recursive union of objects, echoed": [
    /^200/,
    (size) => nested("/tree", ['{"right":[', "]}"], filled('{"right":[]},', size)),
  ],
  "a recursive union that fails at its end": [
    /^400/,
    (size) => nested("/tree", ["[", "]"], `${filled("[1],1,", size)}null,`),
  ],
  "any JSON as a union, echoed": [/^200/, (size) => nested("/json", ['{"a":[', "]}"], filled("{},10,", size))],
  "any JSON as a union of deep lists, echoed": [
    /^200/,
    (size) => nested("/json", ["[", "]"], filled(`${deep("1,".repeat(59) + "1")},`, size)),
  ],
  "empty objects": [tooManyObjects, (size) => list("/echo", "{}", size)],
  "small objects, echoed": [/^200/, (size) => list("/echo", crowd, size)],
  "XML of empty objects, echoed": [/^200/, (size) => ({ ...xml(filled("<items/>", size)), path: "/xml-echo" })],
  "MessagePack of dates": [/^204/, (size) => msgpack("/dates", [0xd6, 0xff, 1, 1, 1, 1], size)],
  "a template literal of a string and a number": [/^400/, (size) => text("/template", `${filled("1", size)}x`)],
  "an error that nearly repeats a long token": [
    /^500/,
    (size) => failing(filled("a", Math.max(size - 14_000, 2000)), `${"a".repeat(7000)}b${"a".repeat(7000)}`),
  ],
  "an error of bad escapes": [/^500/, (size) => failing(filled("%c0%80", size), "aaaa")],
  "an error that repeats a token": [/^500/, (size) => failing(`${filled("a", size)}%252541`, "aaaa")],
  "XML of elements": [/^204/, (size) => xml(filled("<items><n>1</n></items>", size))],
  "XML of empty elements": [/^204/, (size) => xml(`<items/>${filled("<a/>", size)}`)],
  "XML of entities": [/^204/, (size) => xml(`<items/><a>${filled("&#65;&lt;", size)}</a>`)],
};

/** For the design with the other transports, and with closures. */
export const featureRequests: Record<string, Row> = {
  "a recursive xor, echoed": [/^200/, (size) => nested("/xor", ["[", "]"], filled("1,", size))],
  "a recursive xor of objects, echoed": [
    /^200/,
    (size) => nested("/xor", ['{"right":[', "]}"], filled("[1],1,", size)),
  ],
  "nested unique numbers": [/^204/, (size) => unique((_, at) => `${at + 2}`, size)],
  "nested unique lists": [
    /^204/,
    (size) => unique((_, at) => deep(Array.from({ length: 18 }, (_, n) => 1e5 + at * 18 + n).join()), size),
  ],
  "nested unique pairs": [/^204/, (size) => unique((_, at) => `${"[-10,".repeat(30)}${at}${"]".repeat(30)}`, size)],
  "nested unique objects": [/^204/, (size) => unique((_, at) => `{"a":${at}}`, size)],
  "nested unique objects, each with a key of its own": [
    /^204/,
    (size) => unique((name, at) => `{"_${name}":0},${1e5 + at},${2e5 + at}`, size),
  ],
  "empty bytes, echoed": [/^200/, (size) => list("/bytes", '""', size)],
  "dates, echoed": [/^200/, (size) => list("/dates", '"2030-01-31T09:30:00Z"', size)],
  "defaults, echoed": [/^200/, (size) => list("/defaults", crowd, size)],
  "a record, echoed": [/^200/, (size) => ({ path: "/record", body: `{${numbered((name) => `"${name}":{}`, size)}}` })],
  "records with one numeric key": [tooManyObjects, (size) => list("/records", '{"1000":0}', size)],
  "records with numeric keys, echoed": [/^200/, (size) => list("/records", indexed, size)],
  "open objects with numeric keys, echoed": [/^200/, (size) => list("/open", indexed, size)],
  "MessagePack of maps with short numeric keys": [
    tooManyObjects,
    (size) => msgpack("/packed", [0x82, 100, 1, 101, 1], size),
  ],
  "MessagePack of maps with numeric keys": [/^200/, (size) => numericMaps("/packed", 4, size)],
  "MessagePack of records with numeric keys, echoed": [/^200/, (size) => numericMaps("/packed-records", 4, size)],
  "MessagePack of records with many numeric keys, echoed": [/^200/, (size) => numericMaps("/packed-records", 11, size)],
  "small objects with an idempotency key, echoed": [/^200/, (size) => keyed("/keyed", crowd, size)],
  "objects of a wide type, echoed": [/^200/, (size) => list("/wide", crowd, size)],
  "objects with many defaults": [tooManyObjects, (size) => list("/filled", crowd, size)],
  "objects that each have a key of their own": [
    tooManyObjects,
    (size) => ({ path: "/records", body: `{"items":[${numbered((name) => `{"_${name}":0}`, size)}]}` }),
  ],
  "records, each with a key of its own, echoed": [/^200/, (size) => varied("/records", ownKey(0), size)],
  "records of 3 keys, one of them their own, echoed": [/^200/, (size) => varied("/records", ownKey(2), size)],
  "open objects of 3 keys, one of them their own, echoed": [/^200/, (size) => varied("/open", ownKey(2), size)],
  "records of 12 keys, one of them their own, echoed": [/^200/, (size) => varied("/records", ownKey(11), size)],
  "records of 53 keys, one of them their own, echoed": [/^200/, (size) => varied("/records", ownKey(52), size)],
  "open objects, each with a key of its own, echoed": [/^200/, (size) => varied("/open", ownKey(0), size)],
  "MessagePack of records, each with a key of its own, echoed": [/^200/, (size) => packedVaried(ownKey(2), size)],
  "objects that lack 12 fields and have a key of their own, echoed": [
    /^200/,
    (size) => varied("/few", ownKey(0), size),
  ],
  "objects that lack 200 fields and have a key of their own, echoed": [
    /^200/,
    (size) => varied("/wide", ownKey(0), size),
  ],
  "objects with 1 of 200 fields, echoed": [/^200/, (size) => varied("/wide", someFields(200, 1), size, '""')],
  "objects with 3 of 200 fields, echoed": [/^200/, (size) => varied("/wide", someFields(200, 3), size, '""')],
  "objects with 6 of 40 fields, echoed": [/^200/, (size) => varied("/optionals", someFields(40, 6), size)],
  "objects with many defaults and a key of their own": [tooManyObjects, (size) => varied("/filled", ownKey(0), size)],
  "a union of 31 objects, echoed": [/^200/, (size) => list("/members", crowd, size)],
  "a union of 31 objects, each with a key of its own, echoed": [/^200/, (size) => varied("/members", ownKey(0), size)],
  "a refinement of each item": [/^204/, (size) => list("/refined", "1", size)],
  "a transform and a pipe of each item": [/^204/, (size) => list("/piped", "1", size)],
  "a catch of each item": [/^204/, (size) => list("/caught", "1", size)],
  "a codec of each item, echoed": [/^200/, (size) => list("/codec", "1", size)],
  "a union of codecs, echoed": [
    /^200/,
    (size) => ({ path: "/codecs", body: `{"items":[${numbered((_, at) => `${at}`, size)}]}` }),
  ],
  "MessagePack of maps and numbers, echoed": [/^200/, (size) => msgpack("/packed", [0x80, 1, 1, 1, 1, 1], size, 6)],
  "MessagePack of numbers, echoed": [/^200/, (size) => msgpack("/packed", [1], size)],
  "MessagePack of short bytes": [/^204/, (size) => msgpack("/packed-bytes", [0xc4, 4, 1, 1, 1, 1], size)],
  "XML of empty elements with short names": [
    tooManyObjects,
    (size) => ({ ...xml(filled("<p/>", size)), path: "/named" }),
  ],
  "XML with names, echoed": [/^200/, (size) => ({ ...xml(filled('<p/><p/><p i="1"/>', size)), path: "/named" })],
  "XML with attributes, echoed": [/^200/, (size) => ({ ...xml(filled('<p i="1"/>', size)), path: "/named" })],
  "XML with wrappers, echoed": [/^200/, (size) => ({ ...xml(filled("<p><w/></p> ", size)), path: "/named" })],
  "XML of unknown names": [
    /^200/,
    (size) => ({ ...xml(`<p>${numbered((name) => `<a${name}/>`, size, "")}</p>`), path: "/named" }),
  ],
  "XML of unknown attributes": [
    /^200/,
    (size) => ({ ...xml(`<p ${numbered((name) => `a${name}=""`, size, " ")}/>`), path: "/named" }),
  ],
  "a form of deep keys": [
    /^204/,
    (size) =>
      urlencoded(
        "/nested",
        pairs(size, (index, room) =>
          `a${`[${`${index}`.padEnd(room / 15 - 6, "k")}][a]`.repeat(15)}=`.replace(/\[a\]=$/, "[n]=1"),
        ),
      ),
  ],
  "a form of endless keys": [/^400/, (size) => urlencoded("/nested", `a${filled("[k][a]", size)}=1`)],
  "JSON-RPC of small objects, echoed": [/^200.*"result"/s, (size) => lone("/rpc/rpc", echoCall(size))],
  "a JSON-RPC batch, echoed": [/^200.*"result"/s, (size) => batch("/rpc/rpc", size, echoCall)],
  "JSON-RPC with a long id among many keys": [
    /^200.*"result"/s,
    (size) => lone("/rpc/rpc", `${filled('"":0,', size)}${echoCall(1000)}`, "1e30"),
  ],
  "MCP of small objects, echoed": [/^200.*"result"/s, (size) => lone("/mcp", toolCall(size))],
  "an MCP batch, echoed": [/^200.*structuredContent|^200.*"text":"{/s, (size) => batch("/mcp", size, toolCall)],
  "MCP of many arguments": [
    /^200.*"result"/s,
    (size) =>
      lone(
        "/mcp",
        `"method":"tools/call","params":{"name":"echo","arguments":{"items":[],${numbered((name) => `"_${name}":0`, size)}}}`,
      ),
  ],
  "gRPC of empty messages": [tooManyObjects, (size) => grpc("Echo", repeated([10, 0], size))],
  "gRPC of small messages, echoed": [/^0/, (size) => grpc("Echo", repeated([10, 4, 8, 0x81, 0x81, 1], size))],
  "gRPC of messages of a wide type": [tooManyObjects, (size) => grpc("Wide", repeated([10, 4, 18, 2, 97, 97], size))],
  "gRPC of maps with a numeric key, echoed": [
    /^0/,
    (size) => grpc("Values", repeated([...numericStruct, ...Array(5).fill([10, 0]).flat()], size)),
  ],
  "gRPC of messages with some of 20 fields, echoed": [/^0/, (size) => grpc("Subsets", subsets(size))],
  "gRPC of timestamps, echoed": [/^0/, (size) => grpc("Dates", repeated([10, 4, 8, 0x81, 0x81, 1], size))],
  "gRPC of short bytes, echoed": [/^0/, (size) => grpc("Bytes", repeated([10, 4, 1, 1, 1, 1], size))],
  "gRPC of bigints, echoed": [/^0/, (size) => grpc("Bigints", packed(repeated([1], size)))],
  "gRPC of larger bigints, echoed": [/^0/, (size) => grpc("Bigints", packed(repeated([0x81, 1], size)))],
  "gRPC of any values, echoed": [/^0/, (size) => grpc("Values", repeated([10, 2, 42, 0, 10, 0], size))],
  "gRPC of unions, echoed": [/^0/, (size) => grpc("Unions", repeated([10, 2, 16, 1], size))],
};

/** Costs add up: open objects with defaults and numeric keys, echoed, and stored under an idempotency key. */
export const stackedRequests: Record<string, Row> = {
  "several kinds at once": [/^200/, (size) => keyed("/stacked", indexed, size)],
  "several kinds at once, nested": [/^200/, (size) => keyed("/stacked", '{"1000":0,"a":[{}],"20":0,"b":0}', size)],
  "several kinds at once, with 3 keys, one of them their own": [
    /^200/,
    (size) => ({ ...varied("/stacked", ownKey(2), size), headers: { "idempotency-key": String(size) } }),
  ],
  "several kinds at once, with 3 keys, replayed": [
    /^200/,
    (size) => ({ ...varied("/replayed", ownKey(2), size), headers: { "idempotency-key": String(size) } }),
  ],
  "several kinds at once, replayed": [/^200/, (size) => keyed("/replayed", indexed, size)],
};
