// The scalars that goats' own documents describe with `x-goats-type`, `x-goats-format` and `x-goats-checks`.
import { literal, objectLiteral, stringLiteral } from "../../print/literals.js";
import { child, fields, items, text, type Node } from "../../document/node.js";
import type { Notes } from "../notes.js";
import { bounds, patternChecks, patternOf, regexCode, sizeChecks } from "./checks.js";
import { stringFormats } from "./formats.js";
import type { ZodCall, Leaf } from "./type.js";
import { zodFormatCode } from "./zod-formats.js";

// goats has checked the defaults and examples of its own documents.
const trusted = (code: ZodCall["code"]): ZodCall => ({ code, accepts: () => true });

const predicates = /^(ipv6|cidrv6|base64|base64url|jwt|iban)$/;

/** A string format by Zod's name. The pattern beside it holds whatever options it had. */
export function ownFormat(name: string, node: Node): ZodCall {
  if (name === "regexp") return trusted("regexp()");
  if (name === "credit_card") return trusted("z.creditCard()");
  if (name === "url") {
    const option = (key: string, global: (name: string) => string): string | undefined => {
      const pattern = patternOf({ value: { pattern: text(node, key) }, place: node.place });
      return pattern && regexCode(pattern, global);
    };
    return trusted((global) => {
      const options = objectLiteral({ hostname: option("hostname", global), protocol: option("protocol", global) });
      return `z.url(${options === "{}" ? "" : options})`;
    });
  }
  const algorithm = text(node, "algorithm");
  if (predicates.test(name)) return trusted(`z.${name}(${algorithm === undefined ? "" : literal({ alg: algorithm })})`);
  const pattern = patternOf(node);
  if (!pattern) return stringFormats.get(name) ?? trusted("z.string()");
  return trusted(
    zodFormatCode(name, pattern) ??
      ((global) => `z.stringFormat(${stringLiteral(name)}, ${regexCode(pattern, global)})`),
  );
}

export function ownChecks(node: Node, kind: Leaf["kind"], notes: Notes): ZodCall[] {
  return items(child(node, "x-goats-checks")).flatMap((entry) => {
    const { rewrite, format, mediaTypes } = fields(entry);
    if (rewrite === "trim" || rewrite === "toLowerCase" || rewrite === "toUpperCase") return [trusted(`.${rewrite}()`)];
    if (Array.isArray(mediaTypes)) return [trusted(`.mime(${literal(mediaTypes)})`)];
    if (typeof format === "string") {
      const { code } = ownFormat(format, entry);
      return [trusted((global) => `.check(${typeof code === "string" ? code : code(global)})`)];
    }
    const sizes = sizeChecks(entry, "Length").map(({ code }) =>
      kind === "bytes" ? String(code).replace(/^\.(\w+)(.*)/, ".check(z.$1Length$2)") : code,
    );
    const patterns = patternChecks(entry, notes, true).map(({ code }) => code);
    return [...sizes, ...patterns, ...textBounds(entry, kind)].map(trusted);
  });
}

function textBounds(entry: Node, kind: Leaf["kind"]): ZodCall["code"][] {
  return bounds.flatMap(([keyword, method]): ZodCall["code"][] => {
    const bound = text(entry, keyword);
    if (bound === undefined) return [];
    if (kind === "bigint") return /^-?\d+$/.test(bound) ? [`.${method}(${BigInt(bound).toString()}n)`] : [];
    return [
      (global) => {
        const date = `new ${global("Date")}(${stringLiteral(bound)})`;
        return keyword.startsWith("exclusive") ? `.check(z.${method}(${date}))` : `.${method}(${date})`;
      },
    ];
  });
}

export function ownScalar(node: Node, notes: Notes): Leaf | undefined {
  const kind = text(node, "x-goats-type");
  if (kind !== "date" && kind !== "bigint" && kind !== "bytes" && kind !== "file" && kind !== "byteStream")
    return undefined;
  const format = text(node, "format");
  const checks = ownChecks(node, kind, notes);
  return format === "int64" || format === "uint64"
    ? { kind, checks, format: trusted(`z.${format}()`) }
    : { kind, checks };
}
