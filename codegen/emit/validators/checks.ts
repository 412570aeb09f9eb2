// The statements that run a type's checks on a value whose type is already known to be right.
import type { Check, Pattern, Predicate, Type } from "../../model/types.js";
import { capitalWords, lowerFirst } from "../../print/identifiers.js";
import { list, when } from "../../print/layout.js";
import { literal, objectLiteral, regexLiteral, stringLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { runtimeSymbol, type PrivateDeclarations } from "../scope.js";
import { choiceWording, countWording, formatWording } from "./wording.js";

export interface Scope {
  /** The runtime's module: `check` for a server's validators, and `schema` for those that a browser gets. */
  readonly runtime: "check" | "schema";
  readonly file: SourceFile;
  readonly privates: PrivateDeclarations;
}

/** When a check fails, the issue's name, its text, and code that gives the end of that text. */
type Failure = readonly [condition: string, name: string, text: string, hint?: string | undefined];

type Of<Kind> = Check & { readonly kind: Kind };

const predicates: Record<Predicate, string> = {
  base64: "isBase64",
  base64url: "isBase64Url",
  cidrv6: "isCidrv6",
  credit_card: "isCreditCard",
  iban: "isIban",
  ipv6: "isIpv6",
  jwt: "isJwt",
  regexp: "isRegexp",
};

/** A function of the runtime, through a namespace, so that a new check adds no import. */
export function runtimeMember({ file, runtime }: Scope, name: string): string {
  return file.through("read", runtimeSymbol(runtime, name), true);
}

/** A call of a method of `Check`, with the design's own wording last where it has any. */
export function checkCall(method: string, parts: readonly string[], message: string | undefined): string {
  return `check.${method}${list("(", [...parts, ...(message === undefined ? [] : [stringLiteral(message)])], ")")}`;
}

/** A call of what only some types need: a server's `Check` has it as a method, and a browser imports it. */
export function optionalCall(scope: Scope, name: string, parts: readonly string[], message?: string): string {
  if (scope.runtime === "check") return checkCall(name, parts, message);
  const last = message === undefined ? [] : [stringLiteral(message)];
  return runtimeMember(scope, name) + list("(", ["check", ...parts, ...last], ")");
}

export function isRewrite(check: Check): boolean {
  return check.kind === "rewrite" || check.kind === "url" || (check.kind === "refine" && check.rewrites === true);
}

/** The keyword that declares the variable which these checks run on. */
export function declaration({ checks }: Type): "let" | "const" {
  return checks?.some(isRewrite) ? "let" : "const";
}

export function hasRefinement(checks: readonly Check[] | undefined): boolean {
  return checks?.some(({ kind }) => kind === "refine") ?? false;
}

/** Whether a check looks at the value's parts, and so must wait until they are valid. */
export function seesParts({ kind }: Check): boolean {
  return kind === "uniqueItems" || kind === "minProperties" || kind === "maxProperties";
}

function isLengthGuard(check: Check): check is Of<"minLength" | "maxLength" | "length"> {
  return check.kind === "maxLength" || check.kind === "length";
}

/** Between two rewrites a text's length is fixed, so its limit can go first and keep patterns off a long text. */
function guardsFirst(checks: readonly Check[]): Check[] {
  const end = checks.findIndex(isRewrite);
  const segment = end < 0 ? checks : checks.slice(0, end + 1);
  const ordered = [...segment.filter(isLengthGuard), ...segment.filter((check) => !isLengthGuard(check))];
  return end < 0 ? ordered : [...ordered, ...guardsFirst(checks.slice(end + 1))];
}

// Zod's spellings of a template literal's parts.
const anyString = String.raw`\[\\s\\S\]\{\d+,\}`;
const anyNumber = String.raw`-\?\\d\+(?:\(\?:\\\.\\d\+\)\?)?`;
const fixedText = String.raw`(?:\\\W|[^\\^$.*+?()[\]{}|])*`;
/** Fixed text that cannot be taken for digits or a fraction. */
const separator = String.raw`(?:\\[^\w.]|[^\d\\^$.*+?()[\]{}|])+`;
const numbers = String.raw`(?:\\d)?${separator}(?:${anyNumber}(?:n\?)?${separator})*(?:-\?\\d)?|(?:-\?)?\\d`;

const numberAfterString = new RegExp(String.raw`(?<=(?<!\\)${anyString})${anyNumber}(?![?*+{])`, "g");
const numberBeforeString = new RegExp(String.raw`${anyNumber}(?:n\?)?(?=${anyString})`, "g");
const betweenStrings = new RegExp(
  String.raw`(?<!\\)\[\\s\\S\]\{(\d+),\}(${fixedText}|${numbers})(?=${anyString})`,
  "g",
);

/**
 * A string takes in all but one digit of a number beside it, and of what lies between two strings only the first
 * occurrence matters. Trying every way takes time in a power of the input's length.
 */
function withoutBacktracking(source: string): string {
  return source
    .replace(numberBeforeString, "-?\\d")
    .replace(numberAfterString, "\\d")
    .replace(betweenStrings, (_, least: string, text: string) => {
      const start = least === "0" ? "" : `[\\s\\S]{${least}}`;
      return text === "" ? start : `${start}(?:(?!${text})[\\s\\S])*${text}`;
    });
}

function patternConstant({ file, privates }: Scope, { source, flags }: Pattern, subject: string): string {
  const code = regexLiteral(withoutBacktracking(source), flags, file.global("RegExp"));
  return privates.constant(`${lowerFirst(subject)}Pattern`, code);
}

function lengthFailure(
  scope: Scope,
  type: Type,
  check: Of<"minLength" | "maxLength" | "length">,
  value: string,
): Failure {
  const [operator, measure, bound] = (
    {
      minLength: ["<", "isShorter", "at least"],
      maxLength: [">", "isLonger", "at most"],
      length: ["!==", "codePoints", "exactly"],
    } as const
  )[check.kind];
  const unit = type.kind === "string" ? "character" : type.kind === "file" || type.kind === "bytes" ? "byte" : "item";
  const text = `must have ${bound} ${countWording(check.value, unit)}`;
  if (type.kind !== "string") {
    return [`${value}.${type.kind === "file" ? "size" : "length"} ${operator} ${check.value}`, "invalid_length", text];
  }
  const name = runtimeMember(scope, measure);
  const condition =
    check.kind === "length" ? `${name}(${value}) !== ${check.value}` : `${name}(${value}, ${check.value})`;
  return [condition, "invalid_length", text];
}

function rangeFailure({ file, privates }: Scope, type: Type, check: Of<"minimum" | "maximum">, value: string): Failure {
  const [operator, ofNumber, ofDate] = (
    {
      minimum: check.inclusive ? ["<", "at least", "no earlier than"] : ["<=", "greater than", "later than"],
      maximum: check.inclusive ? [">", "at most", "no later than"] : [">=", "less than", "earlier than"],
    } as const
  )[check.kind];
  if (type.kind === "date") {
    const condition = `${value}.getTime() ${operator} ${new Date(check.value).getTime()}`;
    return [condition, "invalid_range", `must be ${ofDate} ${check.value}`];
  }
  const bound =
    type.kind === "bigint" ? privates.constant(check.kind, bigintCode(file, check.value)) : String(check.value);
  return [`${value} ${operator} ${bound}`, "invalid_range", `must be ${ofNumber} ${check.value}`];
}

/** A literal such as `1n` does not compile for a target before ES2020. */
export function bigintCode(file: SourceFile, value: string | number): string {
  return `${file.global("BigInt")}(${stringLiteral(String(value))})`;
}

function failure(
  scope: Scope,
  type: Type,
  check: Of<Exclude<Check["kind"], "rewrite" | "url" | "refine">>,
  value: string,
  owner: string,
): Failure {
  const { file } = scope;
  switch (check.kind) {
    case "minLength":
    case "maxLength":
    case "length":
      return lengthFailure(scope, type, check, value);
    case "minimum":
    case "maximum":
      return rangeFailure(scope, type, check, value);
    case "uniqueItems": {
      const repeat = `${runtimeMember(scope, "repeatedItem")}(check, ${value})`;
      return [repeat, "invalid_value", "must have unique items", repeat];
    }
    case "minProperties":
    case "maxProperties": {
      const [operator, bound] = check.kind === "minProperties" ? ["<", "at least"] : [">", "at most"];
      const condition = `${runtimeMember(scope, "keyCount")}(${value}) ${operator} ${check.count}`;
      return [condition, "invalid_length", `must have ${bound} ${countWording(check.count, "key")}`];
    }
    case "multipleOf": {
      const condition =
        type.kind === "bigint"
          ? `${value} % ${bigintCode(file, check.value)}`
          : `!${runtimeMember(scope, "isMultiple")}(${value}, ${check.value})`;
      return [condition, "invalid_range", `must be a multiple of ${check.value}`];
    }
    case "pattern": {
      const text = `must match /${check.pattern.source}/${check.pattern.flags}`;
      return [`!${patternConstant(scope, check.pattern, owner)}.test(${value})`, "invalid_pattern", text];
    }
    case "format": {
      const subject = capitalWords(check.format).replace(/^\d+/, "") || owner;
      const pattern = patternConstant(scope, check.pattern, subject);
      const isTime = check.format === "datetime" || check.format === "time";
      const hint = isTime ? `${runtimeMember(scope, "timeHint")}(${value}, ${pattern})` : undefined;
      // JSON Schema's time, which an imported design has, needs a zone.
      const zone =
        check.format === "time" && new RegExp(check.pattern.source, check.pattern.flags).test("09:30:00Z") ? "Z" : "";
      return [`!${pattern}.test(${value})`, "invalid_format", `must be ${formatWording(check.format)}${zone}`, hint];
    }
    case "predicate": {
      const option = check.format === "regexp" ? type.checks?.find(isLengthGuard)?.value : check.algorithm;
      const parts = option === undefined ? value : `${value}, ${literal(option)}`;
      const condition = `!${file.value(runtimeSymbol("formats", predicates[check.format]))}(${parts})`;
      return [condition, "invalid_format", `must be ${formatWording(check.format)}`];
    }
    case "startsWith":
    case "endsWith":
    case "includes": {
      const verb = { startsWith: "start with", endsWith: "end with", includes: "contain" }[check.kind];
      const parts = [check.text, ...(check.position === undefined ? [] : [check.position])].map(literal).join(", ");
      return [`!${value}.${check.kind}(${parts})`, "invalid_pattern", `must ${verb} ${JSON.stringify(check.text)}`];
    }
    case "mime": {
      const condition = `![${check.types.map(literal).join(", ")}].includes(${value}.type)`;
      return [condition, "invalid_format", `must be a file whose type is ${choiceWording(check.types)}`];
    }
  }
}

function urlStatements(scope: Scope, check: Of<"url">, value: string, url: string, owner: string): string[] {
  const rules = objectLiteral({
    hostname: check.hostname && patternConstant(scope, check.hostname, `${owner}Hostname`),
    protocol: check.protocol && patternConstant(scope, check.protocol, `${owner}Protocol`),
    normalize: check.normalize && "true",
  });
  const limits = (["protocol", "hostname"] as const).flatMap((part) =>
    check[part] ? [`whose ${part} matches /${check[part].source}/`] : [],
  );
  const text = `must be a URL ${limits.join(" and ")}`.trimEnd();
  const clean = scope.file.value(runtimeSymbol("formats", "cleanUrl"));
  const hinted = `${literal(text)} + ${scope.file.value(runtimeSymbol("formats", "urlHint"))}(${value})`;
  return [
    `const ${url} = ${clean}(${value}${rules === "{}" ? "" : `, ${rules}`});`,
    when(`${url} === undefined`, `return ${checkCall("fail", ["key", '"invalid_format"', hinted], check.message)};`),
    `${value} = ${url};`,
  ];
}

/** A refinement sees only a value with no earlier issue: `before` holds the count of issues before the value. */
export function refineStatement(call: string, before = "before"): string {
  return `if (check.count === ${before}) ${call};`;
}

export function checkStatements(scope: Scope, type: Type, value: string, owner: string): string[] {
  const checks = type.kind === "string" ? guardsFirst(type.checks ?? []) : (type.checks ?? []);
  let urls = 0;
  return checks.flatMap((check) => {
    if (check.kind === "rewrite") return [`${value} = ${value}.${check.rewrite}();`];
    if (check.kind === "url") return urlStatements(scope, check, value, ++urls > 1 ? `url${urls}` : "url", owner);
    if (check.kind === "refine") {
      return [refineStatement(`${check.rewrites ? `${value} = ` : ""}check.refine(${check.index}, ${value}, key)`)];
    }
    const [condition, name, text, hint] = failure(scope, type, check, value, owner);
    const stops = type.kind === "string" && isLengthGuard(check);
    const report = checkCall("fail", ["key", literal(name), literal(text) + (hint ? ` + ${hint}` : "")], check.message);
    return [
      when(
        seesParts(check) ? `check.count === before && ${condition}` : condition,
        `${stops ? "return " : ""}${report};`,
      ),
    ];
  });
}
