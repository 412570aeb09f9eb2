import { isList, present, type Shape } from "../../wire/shape.js";
import { partShape } from "../../wire/text.js";
import { isRecord } from "../../wire/values.js";
import type { MethodCommand, ServiceCommand } from "../description.js";
import type { Flag } from "../flags.js";
import { isDocument } from "../input/payload.js";
import { downloadOf } from "../output/download.js";
import { isPrintableLine, printable } from "../output/printable.js";
import { isRecordShape, membersOf } from "../shapes.js";
import { shellWord } from "../shell.js";

const json = (value: unknown): string => printable(JSON.stringify(value));

/** The text that a flag reads as this value, if there is one. */
function valueText(value: unknown, shape: Shape): string | undefined {
  if (value === null) return undefined;
  if (typeof value !== "string") return json(value);
  if (present(shape) === "unknown") return json(value);
  const isAmbiguous = membersOf(shape).length > 1 && /^([-\d.]+|true|false)$/.test(value);
  return isPrintableLine(value) && !isDocument(value, shape) && !isAmbiguous ? value : undefined;
}

function flagWords({ name, shape }: Flag, value: unknown): string[] | undefined {
  if (typeof value === "boolean" && present(shape) === "boolean") return [`--${name}${value ? "" : "=false"}`];
  const texts =
    Array.isArray(value) && isList(shape)
      ? value.map((item, index) => valueText(item, partShape(shape, index)))
      : [isRecordShape(shape) ? json(value) : valueText(value, shape)];
  const isSayable = texts.length > 0 && texts.every((text) => text !== undefined);
  return isSayable ? texts.map((text) => `--${name} ${shellWord(text)}`) : undefined;
}

/** Adds the flags that say a value to `words`, and gives what of it no flag can say. */
function spell(value: unknown, path: readonly string[], flags: readonly Flag[], words: string[]): unknown {
  const flag = flags.find(
    (other) => other.path.length === path.length && other.path.every((key, at) => key === path[at]),
  );
  if (isRecord(value) && (flag ? flag.hasParts && Object.keys(value).length > 0 : path.length === 0)) {
    const left = Object.entries(value)
      .map(([key, item]) => [key, spell(item, [...path, key], flags, words)] as const)
      .filter(([, item]) => item !== undefined);
    return left.length > 0 ? Object.fromEntries(left) : undefined;
  }
  const said = flag && flagWords(flag, value);
  words.push(...(said ?? []));
  return said ? undefined : value;
}

/** A command line that makes a valid request. */
export function exampleCommand(
  program: string,
  service: ServiceCommand,
  method: MethodCommand,
  flags: readonly Flag[],
): string {
  const words: string[] = [];
  const left = method.example === undefined ? undefined : spell(method.example, [], flags, words);
  const names = [service.name, method.name].map(shellWord);
  const add = (flag: string, value: string): void => {
    const place = flags.some(({ name }) => name === flag) ? "unshift" : "push";
    (place === "push" ? words : names)[place](`--${flag} ${shellWord(value)}`);
  };
  if (left !== undefined) add("payload", json(left));
  // The generator found no value, or none that is short enough to show.
  else if (method.example === undefined && flags.some(({ required }) => required)) add("payload", "@payload.json");
  if (downloadOf(method.http)) add("save", "download");

  const input = method.http.streamingPayload ? `printf '%s\\n' ${shellWord(json(method.exampleMessage))} | ` : "";
  const parts = [`${input}${program} ${names.join(" ")}`, ...words];
  return parts.join(parts.join(" ").length > 96 ? " \\\n    " : " ");
}
