import { ServiceError } from "../../errors/service-error.js";
import { Chunks } from "../chunks.js";

export interface Part {
  readonly name: string;
  /** Undefined for a part that is no file. */
  readonly fileName: string | undefined;
  readonly mediaType: string;
  /** The header as it was sent, with its charset, where the part has one. */
  readonly contentType?: string | undefined;
  readonly bytes: Uint8Array;
}

const malformed = (): ServiceError => new ServiceError("decode_payload", "body is not valid multipart/form-data");

function tooManyParts(limit: number): ServiceError {
  const message = `body has more than ${limit} parts (limits.multipartParts); send fewer at once`;
  return new ServiceError("request_too_large", message, { status: 413 });
}

/** Browsers escape these three in a name, and nothing else. */
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent);

type Busboy = (typeof import("@fastify/busboy"))["Busboy"];

interface PartEvents {
  prependListener(event: "header", listener: (header: Record<string, string[] | undefined>) => void): void;
}

interface BusboyInside {
  readonly _parser?: { readonly parser?: { on(event: "part", listener: (part: PartEvents) => void): void } };
}

function splitByBusboy(Parser: Busboy, body: Uint8Array, contentType: string, limit: number): Promise<Part[]> {
  return new Promise((resolve, reject) => {
    const parts: (Omit<Part, "bytes"> & { chunks: Chunks })[] = [];
    const parser = new Parser({
      headers: { "content-type": contentType },
      preservePath: true,
      isPartAFile: () => true,
      limits: { parts: limit },
    });
    // busboy's own events leave a part's charset out.
    let sentType: string | undefined;
    (parser as BusboyInside)._parser?.parser?.on("part", (part) =>
      part.prependListener("header", (header) => (sentType = header["content-type"]?.[0])),
    );
    parser.on("file", (name: string | undefined, stream, fileName: string | undefined, _encoding, mediaType) => {
      const chunks = new Chunks();
      parts.push({
        name: unescapeName(name ?? ""),
        fileName: fileName && unescapeName(fileName),
        mediaType,
        contentType: sentType,
        chunks,
      });
      stream.on("data", (chunk: Uint8Array) => chunks.add(chunk)).on("error", () => reject(malformed()));
    });
    parser.on("partsLimit", () => {
      reject(tooManyParts(limit));
      parser.destroy();
    });
    parser.on("error", () => reject(malformed()));
    parser.on("finish", () => resolve(parts.map(({ chunks, ...part }) => ({ ...part, bytes: chunks.join() }))));
    // In slices, so that a refusal comes before the rest is parsed.
    const feed = (at: number): void => {
      if (parser.destroyed) return;
      if (at >= body.length) parser.end();
      else parser.write(body.subarray(at, at + 65_536), () => setImmediate(feed, at + 65_536));
    };
    feed(0);
  });
}

async function splitByHost(body: Uint8Array, contentType: string, limit: number): Promise<Part[]> {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- deprecated on Node alone, where busboy is used
  const entries = [...(await new Response(body, { headers: { "content-type": contentType } }).formData())];
  if (entries.length > limit) throw tooManyParts(limit);
  return Promise.all(
    entries.map(async ([name, value]) =>
      typeof value === "string"
        ? { name, fileName: undefined, mediaType: "text/plain", bytes: new TextEncoder().encode(value) }
        : { name, fileName: value.name, mediaType: value.type, bytes: new Uint8Array(await value.arrayBuffer()) },
    ),
  );
}

/** busboy needs Node's streams. A bundle for another host has an empty module in its place. */
async function loadBusboy(): Promise<Busboy | undefined> {
  const loaded = await import("@fastify/busboy").catch(() => undefined);
  return typeof loaded?.default === "function" ? (loaded.default as unknown as Busboy) : undefined;
}

export async function splitParts(body: Uint8Array, contentType: string, limit: number): Promise<Part[]> {
  const Parser = await loadBusboy();
  try {
    return await (Parser ? splitByBusboy(Parser, body, contentType, limit) : splitByHost(body, contentType, limit));
  } catch (error) {
    throw error instanceof ServiceError ? error : malformed();
  }
}
