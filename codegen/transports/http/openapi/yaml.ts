// JSON data as YAML that 1.1 and 1.2 read alike. The yaml library would take longer than all the rest of a run.
import { doubleQuoted } from "../../../print/literals.js";
import { remembered } from "../../../model/remembered.js";

const plain = /^[A-Za-z_$/][\w$/.,;()'`{}*+=<>?!@ -]*$/;
/** What some reader takes for a boolean, for null or for a number. */
const keyword = /^(y|n|yes|no|on|off|true|false|null|e[+-]?\d+|[_\d]+)$/i;
const blockText = /^[!-~][ -~\u00a1-\u1fff\n]*[!-~]$/;
/** A key with no `?` before it has at most 1,024 characters. */
const longestKey = 1000;

const quoted = remembered((text): string => {
  if (plain.test(text) && !text.endsWith(" ") && !keyword.test(text)) return text;
  return doubleQuoted(text).replace(/[\ufffe\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);
});

function scalar(value: unknown, indent: string): string {
  if (typeof value === "string") {
    const isBlock = value.includes("\n") && blockText.test(value) && !value.includes(" \n");
    return isBlock ? `|-\n${value.replace(/^(?=.)/gm, indent)}` : quoted(value);
  }
  const json = JSON.stringify(value ?? null);
  // YAML 1.1 reads an exponent only after a dot.
  return typeof value === "number" ? json.replace(/^(-?\d+)e/, "$1.0e") : json;
}

/** `indent` is that of the value's own lines, and `lead` goes before the first of them. */
function print(value: unknown, indent: string, lead: string): string {
  let text = "";
  if (Array.isArray(value)) {
    for (const item of value as unknown[]) text += `${text ? indent : lead}- ${print(item, `${indent}  `, "")}`;
  } else if (typeof value === "object" && value !== null) {
    const inner = `${indent}  `;
    const below = `\n${inner}`;
    for (const name of Object.keys(value)) {
      const item = (value as Record<string, unknown>)[name];
      if (item === undefined) continue;
      const key = quoted(name);
      text += `${text ? indent : lead}${key.length > longestKey ? `? ${key}\n${indent}` : key}:${print(item, inner, below)}`;
    }
  }
  if (text) return text;
  const isObject = typeof value === "object" && value !== null;
  return `${lead ? " " : ""}${isObject ? (Array.isArray(value) ? "[]" : "{}") : scalar(value, indent)}\n`;
}

export function toYaml(data: object): string {
  return print(data, "", "");
}
