import { writeBytes } from "../../wire/scalars.js";
import { fromEntries, isRecord } from "../../wire/values.js";
import type { Channel } from "./channel.js";
import { isPrintableLine, printable } from "./printable.js";
import { emptyLayout, listLines, tableLines } from "./table.js";

export const formats = ["json", "jsonl", "yaml", "table"] as const;
export type Format = (typeof formats)[number];

/** A client's value in its wire form. */
export function toJson(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return writeBytes(value);
  if (Array.isArray(value)) return value.map(toJson);
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return fromEntries(entries.map(([key, item]) => [key, toJson(item)]));
}

function jsonText(value: unknown, channel: Channel, indent = 0): string {
  const text = printable(JSON.stringify(value, null, indent));
  if (!channel.hasColor) return text;
  return text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")(:?)/g, (_match, quoted: string, colon: string) =>
    channel.paint(colon ? "cyan" : "green", quoted).concat(colon),
  );
}

async function yamlText(value: unknown): Promise<string> {
  const { Document, visit } = await import("yaml");
  // Readers of YAML 1.1 would take a bare `no` for false.
  const document = new Document(value, { compat: "yaml-1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_place, node) {
      if (typeof node.value === "string" && !isPrintableLine(node.value.replaceAll("\n", "")))
        node.type = "QUOTE_DOUBLE";
    },
  });
  return printable(document.toString({ lineWidth: 0 })).replace(/\n$/, "");
}

async function writeLines(channel: Channel, lines: readonly string[]): Promise<void> {
  if (lines.length > 0) channel.write(`${lines.join("\n")}\n`);
  await channel.drained();
}

/** `itemsField` holds the items, where the result is a page. */
export async function printResult(
  result: unknown,
  format: Format,
  channel: Channel,
  itemsField?: string,
): Promise<void> {
  const value = toJson(result);
  if (format === "json") return writeLines(channel, [jsonText(value, channel, 2)]);
  if (format === "yaml") return writeLines(channel, [await yamlText(value)]);
  if (format === "table") return writeLines(channel, tableLines(value, channel, itemsField));
  const items: unknown[] = Array.isArray(value) ? value : [value];
  return writeLines(
    channel,
    items.map((item) => jsonText(item, channel)),
  );
}

/** Prints each message as it comes, and takes the next only when the reader has. */
export async function printMessages(messages: AsyncIterable<unknown>, format: Format, channel: Channel): Promise<void> {
  const layout = emptyLayout();
  for await (const message of messages) {
    const value = toJson(message);
    if (format === "table") await writeLines(channel, listLines([value], channel, layout));
    else if (format === "yaml") await writeLines(channel, ["---", await yamlText(value)]);
    else await writeLines(channel, [jsonText(value, channel, format === "json" ? 2 : 0)]);
  }
}

/** The items of all pages, as one list. Only JSON lines can be printed before the end is known. */
export async function printItems(items: AsyncIterable<unknown>, format: Format, channel: Channel): Promise<void> {
  if (format === "jsonl") return printMessages(items, format, channel);
  const all: unknown[] = [];
  for await (const item of items) all.push(item);
  return printResult(all, format, channel);
}
