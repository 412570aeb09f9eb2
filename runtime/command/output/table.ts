import { fromEntries, isRecord, own, type Values } from "../../wire/values.js";
import { kebabCase } from "../../spelling.js";
import type { Channel } from "./channel.js";
import { printableLine } from "./printable.js";

const wide =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

/** The columns that a terminal gives the text. */
function widthOf(text: string): number {
  return text.replace(/\p{M}/gu, "").replace(wide, "  ").replace(/./gsu, " ").length;
}

function cell(value: unknown): string {
  if (value === undefined || value === null) return "";
  const isPlainList = Array.isArray(value) && value.every((item) => typeof item !== "object");
  return printableLine(typeof value === "string" ? value : isPlainList ? value.join(", ") : JSON.stringify(value));
}

/** Nested objects become dotted columns. */
function flatten(value: Values, prefix = ""): [string, unknown][] {
  return Object.entries(value).flatMap(([key, item]) =>
    isRecord(item) ? flatten(item, `${prefix}${key}.`) : [[prefix + key, item] as [string, unknown]],
  );
}

function align(rows: readonly (readonly string[])[], widths: number[] = []): string[] {
  for (const row of rows)
    row.forEach((text, column) => (widths[column] = Math.max(widths[column] ?? 0, widthOf(text))));
  return rows.map((row) =>
    row
      .map((text, column) => text + " ".repeat((widths[column] ?? 0) - widthOf(text)))
      .join("  ")
      .trimEnd(),
  );
}

/** What earlier rows of a table have settled. */
export interface Layout {
  readonly columns: Set<string>;
  readonly widths: number[];
}

export const emptyLayout = (): Layout => ({ columns: new Set(), widths: [] });

const headingOf = (key: string): string => key.replace(/[^.]+/g, (name) => kebabCase(name) || name).toUpperCase();

/** A row for each item. After earlier rows, there is no heading unless a column is new. */
export function listLines(items: readonly unknown[], channel: Channel, { columns, widths } = emptyLayout()): string[] {
  if (!items.every(isRecord)) return items.map(cell);
  const known = columns.size;
  const records = items.map((item) => fromEntries(flatten(item)));
  for (const record of records) for (const key of Object.keys(record)) columns.add(key);
  const [heading = "", ...rows] = align(
    [
      [...columns].map((key) => cell(headingOf(key))),
      ...records.map((record) => [...columns].map((key) => cell(own(record, key)))),
    ],
    widths,
  );
  return columns.size > known ? [channel.paint("bold", heading), ...rows] : rows;
}

/** A list as rows; an object as names and values, below the list that it holds if it is a page. */
export function tableLines(value: unknown, channel: Channel, itemsField?: string): string[] {
  if (Array.isArray(value)) return listLines(value, channel);
  if (!isRecord(value)) return [cell(value)];
  const lists = Object.entries(value).filter(([, item]) => Array.isArray(item) && item.some(isRecord));
  const field = itemsField ?? (lists.length === 1 ? lists[0]?.[0] : undefined);
  const items = field === undefined ? undefined : value[field];
  const rows = Array.isArray(items) ? listLines(items, channel) : [];
  const others = flatten(value).filter(([key]) => key !== field);
  const pairs = align(others.map(([key, item]) => [cell(key), cell(item)]));
  return [...rows, ...(rows.length > 0 && pairs.length > 0 ? [""] : []), ...pairs];
}
