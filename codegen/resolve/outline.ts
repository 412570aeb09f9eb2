// Generated servers load this module, so it imports nothing at run time.
import type { Definition, ZodCheck, ZodSchema } from "./types/zod.js";

/** A closure of the design that judges a value. */
export interface Refinement {
  readonly _zod: { check(payload: { value: unknown; issues: unknown[] }): unknown };
}

export interface Outline {
  /** Changes with the design's structure, and not with the tool that compiled it. */
  readonly fingerprint: string;
  /** By their definitions, in an order that depends only on that structure. */
  readonly refinements: ReadonlyMap<object, Refinement>;
}

/** Options that may come from the environment, and cannot move a refinement. */
const deploymentOptions = ["servers", "files"];

/** Whether a check is the design's own code, which cannot be printed. */
export function isClosure(def: Definition): boolean {
  if (def.check === "string_format") return Boolean(def.fn) && !def.pattern && def.format !== "goats:regexp";
  return (def.check === "custom" && !def.params?.goats) || def.check === "property" || def.check === "properties";
}

function refinement({ _zod: check }: ZodCheck): Refinement {
  const { when } = check.def;
  return { _zod: { check: (payload) => (!when || when(payload) ? check.check(payload) : undefined) } };
}

export function outline(design: unknown): Outline {
  const refinements = new Map<object, Refinement>();
  const seen = new Map<object, number>();
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;

  function hash(text: string): void {
    for (let index = 0; index <= text.length; index++) {
      const code = index < text.length ? text.charCodeAt(index) : 0x10000;
      low = Math.imul(low ^ code, 0x01000193);
      high = Math.imul(high ^ code, 0x5bd1e995) ^ (high >>> 15);
    }
  }

  function visitEntries(value: object, skips: (key: string, item: unknown) => boolean): void {
    for (const [key, item] of Object.entries(value)) {
      if (item === undefined || typeof item === "function" || skips(key, item)) continue;
      hash(key);
      visit(item);
    }
    hash("}");
  }

  function visitSchema(schema: ZodSchema): void {
    const { def } = schema._zod;
    if (isClosure(def)) refinements.set(def, refinement(schema as unknown as ZodCheck));
    // Zod's own patterns change with its version, and it keeps caches under keys that start with `_`.
    visitEntries(def, (key) => key.startsWith("_") || (key === "pattern" && def.format !== "regex"));
    if (def.type === "lazy") visit(schema._zod.innerType);
  }

  function visit(value: unknown): void {
    if (typeof value !== "object" || value === null || value instanceof RegExp) {
      hash(typeof value === "function" ? "" : `${typeof value} ${String(value)}`);
      return;
    }
    const schema = Object.hasOwn(value, "_zod") ? (value as Partial<ZodSchema>) : undefined;
    const identity = schema?._zod?.def ?? value;
    const earlier = seen.get(identity);
    hash(String(earlier));
    if (earlier !== undefined) return;
    seen.set(identity, seen.size);
    if (identity !== value) visitSchema(value as ZodSchema);
    else visitEntries(value, (key, item) => key === "site" && Object.hasOwn(Object(item) as object, "stack"));
  }

  visit(withoutDeployment(design));
  const fingerprint = [high, low].map((part) => (part >>> 0).toString(16).padStart(8, "0")).join("");
  return { fingerprint, refinements };
}

function withoutDeployment(design: unknown): unknown {
  const omit = (options: unknown): Record<string, unknown> =>
    Object.fromEntries(Object.entries(options ?? {}).filter(([key]) => !deploymentOptions.includes(key)));
  const api = omit((design as { options?: unknown } | null | undefined)?.options);
  const services = (Array.isArray(api.services) ? api.services : []) as {
    name?: string;
    options?: { http?: object };
  }[];
  return { ...api, services: services.map(({ name, options }) => [name, { ...options, http: omit(options?.http) }]) };
}

/** The design's refinements, in the order by which generated code calls them. */
export function refinementsOf(design: unknown, fingerprint: string): Refinement[] {
  // An ES module that imports a compiled CommonJS design gets its whole exports object.
  const current = outline((design as { default?: unknown } | null | undefined)?.default ?? design);
  if (current.fingerprint !== fingerprint) {
    throw new Error("The design has changed since this code was generated from it: run goats gen.");
  }
  return [...current.refinements.values()];
}
