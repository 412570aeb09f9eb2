// The files in a result, as content blocks.
import type { ContentBlock } from "@modelcontextprotocol/server";
import { readUpTo } from "../fetch/response.js";
import { essence, isJson } from "../wire/codec.js";
import { writeBytes } from "../wire/scalars.js";
import { toEscapedText } from "../wire/text.js";

type Binary = Blob | Uint8Array | ReadableStream<Uint8Array>;

export interface Attachment {
  readonly uri: string;
  readonly data: Binary;
}

/** A value as JSON, with a URI in place of each file. */
export function detachFiles(value: unknown): { text: string; attachments: Attachment[] } {
  const attachments: Attachment[] = [];
  const text = JSON.stringify(value, function (this: Record<string, unknown>, key, json: unknown) {
    // `json` has been through `toJSON`, which a Buffer has.
    const data = this[key];
    if (!(data instanceof Blob || data instanceof Uint8Array || data instanceof ReadableStream)) return json;
    const name = data instanceof File && data.name ? `/${toEscapedText(data.name)}` : "";
    const uri = `attachment:${attachments.length + 1}${name}`;
    attachments.push({ uri, data: data as Binary });
    return uri;
  });
  return { text, attachments };
}

function textOf(bytes: Uint8Array, mimeType: string): string | undefined {
  if (!mimeType.startsWith("text/") && !isJson(mimeType) && !/[/+](xml|yaml)$/.test(mimeType)) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function blockOf(uri: string, bytes: Uint8Array, mimeType: string): ContentBlock {
  // Models take no other images, and some agents fail the whole turn on one.
  if (/^image\/(png|jpeg|gif|webp)$/.test(mimeType)) return { type: "image", mimeType, data: writeBytes(bytes) };
  if (mimeType.startsWith("audio/")) return { type: "audio", mimeType, data: writeBytes(bytes) };
  const text = textOf(bytes, mimeType);
  return {
    type: "resource",
    resource: { uri, mimeType, ...(text === undefined ? { blob: writeBytes(bytes) } : { text }) },
  };
}

/** Gives undefined where the files pass `limit` bytes together. It reads no more than that, and frees every stream. */
export async function readFiles(
  attachments: readonly Attachment[],
  mediaType: string,
  limit: number,
  signal: AbortSignal,
): Promise<ContentBlock[] | undefined> {
  const blocks: ContentBlock[] = [];
  let left = limit;
  try {
    for (const { uri, data } of attachments) {
      const body = new Response(data).body?.pipeThrough(new TransformStream(), { signal });
      const bytes = await readUpTo(new Response(body), Math.max(left, 0));
      if ((left -= bytes.length) < 0) return undefined;
      blocks.push(blockOf(uri, bytes, essence((data instanceof Blob && data.type) || mediaType)));
    }
    return blocks;
  } finally {
    for (const { data } of attachments)
      if (data instanceof ReadableStream && !data.locked) data.cancel().catch(() => undefined);
  }
}
