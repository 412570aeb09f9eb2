// The keys of goats.config.ts. A new key needs a line here, and its type and comment in index.ts.
import { inspect } from "node:util";
import * as z from "zod";
import { didYouMean, quoted } from "../../codegen/resolve/diagnostics/wording.js";
import { isRecord } from "../../runtime/wire/values.js";
import type { Config } from "./index.js";

const off = z.boolean().default(false);
const path = z.string().regex(/^[^\0]+$/, 'a path, such as "api/gen"');
const packageName = z
  .string()
  .regex(/^(?=.{1,214}$)(@[a-z\d~-][a-z\d._~-]*\/)?[a-z\d~-][a-z\d._~-]*$/, 'an npm name, such as "@acme/cellar"');
export const semanticVersion = /^(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}(-[\dA-Za-z.-]+)?(\+[\dA-Za-z.-]+)?$/;
const version = z.string().regex(semanticVersion, 'a version, such as "1.2.0"');

/** An object that lists its keys when it meets an unknown one. */
function keys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: ({ code }) => (code === "unrecognized_keys" ? Object.keys(shape).join() : undefined),
  });
}

const sdkKeys = {
  version: version.optional(),
  audiences: z
    .array(z.string().min(1, "a name"), 'a list, such as ["public", "partner"]')
    .min(1, "a list of one audience or more")
    .default(["public"]),
};
const manifestFields = z.record(z.string(), z.json("a JSON value")).optional();

const sdkExample = '{ language: "typescript", name: "@acme/cellar" }';
const sdk = z.discriminatedUnion(
  "language",
  [
    keys({
      language: z.literal("typescript"),
      name: packageName,
      out: path.default("sdk/typescript"),
      ...sdkKeys,
      emit: keys({ cli: off, query: off, schemas: off }).prefault({}),
      packageJson: manifestFields,
    }),
    keys({
      language: z.literal("python"),
      name: z
        .string()
        .regex(/^[A-Za-z]([\w.-]*[A-Za-z\d])?$/, 'a name for PyPI that starts with a letter, such as "acme-cellar"'),
      out: path.default("sdk/python"),
      ...sdkKeys,
      pyproject: manifestFields,
    }),
  ],
  {
    error: ({ input }) => (isRecord(input) ? 'one of "typescript", "python"' : `an SDK, such as ${sdkExample}`),
  },
);

const config = keys({
  design: path.optional(),
  out: path.default("gen"),
  importExtension: z.enum(["js", "ts", "none"]).default("js"),
  plugins: z.array(path, 'a list, such as ["./plugin.ts"]').default([]),
  openapi: z.array(z.enum(["3.0", "3.1", "3.2"]), 'a list, such as ["3.0", "3.1"]').default(["3.1"]),
  emit: keys({ cli: z.boolean().default(true), query: off, schemas: off }).prefault({}),
  sdks: z.array(sdk, `a list, such as [${sdkExample}]`).default([]),
});

/** A config with its defaults filled in. */
export type CheckedConfig = z.output<typeof config>;
export type KeyPath = readonly PropertyKey[];

export interface Mistake {
  readonly key: KeyPath;
  readonly code: string;
  readonly message: string;
  readonly help: string;
}

export function keyName(key: KeyPath): string {
  return z.core.toDotPath(key) || "the config";
}

const typeNames: Readonly<Record<string, string>> = {
  string: "a string",
  boolean: "true or false",
  object: "an object",
  record: "an object",
};

/** Words for a value of the wrong type, where its schema has none of its own. */
const wrongType: z.core.$ZodErrorMap = (issue) =>
  issue.code === "invalid_type" ? (typeNames[issue.expected] ?? issue.expected) : undefined;

function expectation(issue: z.core.$ZodIssue): string {
  if (issue.code !== "invalid_value") return issue.message;
  return `${issue.values.length > 1 ? "one of " : ""}${quoted(issue.values.map(String))}`;
}

function mistakesOf(issue: z.core.$ZodIssue): Mistake[] {
  const name = keyName(issue.path);
  if (issue.code === "unrecognized_keys") {
    const known = issue.message.split(",");
    return issue.keys.map((key) => ({
      key: [...issue.path, key],
      code: "unknown-option",
      message: `${name} has no key ${JSON.stringify(key)}`,
      help: `${didYouMean(key, known)}Its keys are ${quoted(known)}.`,
    }));
  }
  // Zod reports an SDK's unknown language with the whole SDK as its input.
  const isLanguage = issue.code === "invalid_union" && issue.path.at(-1) === "language";
  const input = isLanguage ? (issue.input as { language?: unknown }).language : issue.input;
  const given = inspect(input, { depth: 0, breakLength: Infinity, maxStringLength: 80, maxArrayLength: 3 });
  const message = input === undefined ? `${name} is missing` : `${name} cannot be ${given}`;
  return [{ key: issue.path, code: "invalid-option", message, help: `Write ${expectation(issue)}.` }];
}

export function checkConfig(value: unknown): CheckedConfig | Mistake[] {
  const result = config.safeParse(value, { reportInput: true, error: wrongType });
  return result.success ? (result.data satisfies Config) : result.error.issues.flatMap(mistakesOf);
}
