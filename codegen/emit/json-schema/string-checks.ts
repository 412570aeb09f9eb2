import type { SchemaObject } from "openapi3-ts/oas31";
import type { Check, Pattern, Predicate } from "../../model/types.js";
import { defined } from "./objects.js";

export const base64Pattern = "^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$";

/** JSON Schema's names for Zod's formats. Its `time` needs an offset, which Zod's refuses, and its `duration` has no `PT0.5S`. */
const standardFormats = new Map([
  ...["email", "uuid", "date", "hostname", "ipv4", "ipv6"].map((name) => [name, name] as const),
  ["guid", "uuid"],
  ["datetime", "date-time"],
  ["regexp", "regex"],
]);

/** As much of a predicate as a pattern can say. */
const predicatePatterns: Partial<Record<Predicate, string>> = {
  base64: base64Pattern,
  base64url: "^(?:[A-Za-z0-9_-]{4})*(?:[A-Za-z0-9_-]{2,3})?$",
  credit_card: "^\\d(?:[ -]?\\d){11,18}$",
  iban: "^[A-Z]{2}\\d{2}[A-Z0-9]{11,30}$",
};

/** JSON Schema has no flags, and reads every pattern in Unicode mode. */
function isPortable({ source, flags }: Pattern): boolean {
  if (flags !== "") return flags === "u";
  try {
    return !/\\[pPu]\{/.test(new RegExp(source, "u").source);
  } catch {
    return false;
  }
}

/** Texts that Zod's options can let through, and that validators of the standard format refuse. */
const beyondStandard = new Map([
  ["datetime", ["2030-01-31T09:30", "2030-01-31T09:30Z"]],
  ["email", ["a@localhost", "é@example.com", '"a b"@example.com', "a..b@example.com"]],
]);

function standardFormat(format: string, { source, flags }: Pattern): string | undefined {
  const isLooser = beyondStandard.get(format)?.some((text) => new RegExp(source, flags).test(text));
  return isLooser ? undefined : standardFormats.get(format);
}

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

function affixPattern({ kind, text, position }: Extract<Check, { text: string }>): string {
  if (kind === "includes") return (position ? `^[\\s\\S]{${position},}` : "") + escaped(text);
  return kind === "startsWith" ? `^${escaped(text)}` : `${escaped(text)}$`;
}

export interface Said {
  /** What JSON Schema can say of the check. */
  readonly keywords?: SchemaObject | undefined;
  /** The check as an entry of `x-goats-checks`. */
  readonly entry: object;
  /** The keywords are not the whole check. */
  readonly isPartial?: boolean;
}

/** A check of a string's content, or undefined for any other check. */
export function sayContent(check: Check): Said | undefined {
  switch (check.kind) {
    case "pattern":
    case "format": {
      const { source, flags } = check.pattern;
      const pattern = isPortable(check.pattern) ? source : undefined;
      const format = check.kind === "format" ? check.format : undefined;
      return {
        keywords: defined<SchemaObject>({
          format: format && standardFormat(format, check.pattern),
          pattern,
          "x-goats-format": pattern && format,
        }),
        entry: defined({ format, pattern: source, flags: flags || undefined }),
        isPartial: pattern === undefined,
      };
    }
    case "predicate": {
      const { format, algorithm } = check;
      const keywords = defined<SchemaObject>({
        format: standardFormats.get(format),
        pattern: predicatePatterns[format],
        "x-goats-format": algorithm === undefined ? format : undefined,
      });
      return { keywords, entry: defined({ format, algorithm }), isPartial: algorithm !== undefined };
    }
    case "url": {
      const isPartial = check.hostname !== undefined || check.protocol !== undefined;
      return {
        // `format: uri` refuses spaces and letters beyond ASCII, which Zod takes.
        keywords: { "x-goats-format": "url" },
        entry: defined({ format: "url", hostname: check.hostname?.source, protocol: check.protocol?.source }),
        isPartial,
      };
    }
    case "startsWith":
    case "endsWith":
    case "includes":
      return { keywords: { pattern: affixPattern(check) }, entry: { pattern: affixPattern(check) } };
    default:
      return undefined;
  }
}
