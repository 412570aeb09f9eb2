// Generated servers load this module, so it imports nothing at run time.
import type { Definition, ZodCheck, ZodSchema } from "./types/zod.js";

/** A closure of the design that judges a value. */
export interface Refinement {
  readonly _zod: { check(payload: { value: unknown; issues: unknown[] }): unknown };
  readonly parts?: Readonly<Record<string, Refinement>>;
  readonly detailOf?: (issue: object) => string | undefined;
}

export interface Outline {
  /** Changes with the design's structure, and not with the tool that compiled it. */
  readonly fingerprint: string;
  /** By their definitions, in an order that depends only on that structure. */
  readonly refinements: ReadonlyMap<object, Refinement>;
  /** The schemas and checks that may change a value, likewise. */
  readonly steps: ReadonlyMap<object, ZodSchema | ZodCheck>;
}

/** Options that may come from the environment, and cannot move a refinement. */
const deploymentOptions = ["servers", "files"];

/** Only a schema that makes new schemas without end gets this deep. */
export const deepest = 30_000;

const stepTypes = ["pipe", "catch", "default", "prefault", "custom"];

/** Whether a check is the design's own code, which cannot be printed. */
export function isClosure(def: Definition): boolean {
  if (def.check === "string_format") return Boolean(def.fn) && !def.pattern && def.format !== "goats:regexp";
  return (def.check === "custom" && !def.params?.goats) || def.check === "property" || def.check === "properties";
}

function refinement({ _zod: check }: ZodCheck): Refinement {
  const { when } = check.def;
  return { _zod: { check: (payload) => (!when || when(payload) ? check.check(payload) : undefined) } };
}

function isSchema(value: object): value is ZodSchema {
  return Object.hasOwn(value, "_zod") && (value as Partial<ZodSchema>)._zod?.def !== undefined;
}

/** What is inside a value, without functions, call sites, or what differs between releases of Zod. */
export function partsOf(value: object): [key: string, part: unknown][] {
  const isData = (part: unknown): boolean => part !== undefined && typeof part !== "function";
  if (!isSchema(value)) {
    const isDeclaration = typeof (value as { kind?: unknown }).kind === "string";
    return Object.entries(value).filter(([key, part]) => isData(part) && !(isDeclaration && key === "site"));
  }
  const { def, innerType } = value._zod;
  if (def.type === "lazy") return Object.entries({ innerType, checks: def.checks });
  return Object.entries(def).filter(([key, part]) => isData(part) && (key !== "pattern" || def.format === "regex"));
}

export function outline(design: unknown): Outline {
  const refinements = new Map<object, Refinement>();
  const steps = new Map<object, ZodSchema | ZodCheck>();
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

  // A loop, since schemas can form chains that are longer than the stack.
  const pending: [key: string, value: unknown, depth: number][] = [["", withoutDeployment(design), 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [key, value, depth] = next;
    if (depth > deepest) throw new Error("it nests without end.");
    if (typeof value !== "object" || value === null || value instanceof RegExp) {
      hash(`${depth} ${key} ${typeof value} ${String(value)}`);
      continue;
    }
    const def = isSchema(value) ? value._zod.def : undefined;
    const earlier = seen.get(def ?? value);
    hash(`${depth} ${key} ${earlier ?? "new"}`);
    if (earlier !== undefined) continue;
    seen.set(def ?? value, seen.size);
    if (def && isClosure(def)) refinements.set(def, refinement(value as ZodCheck));
    if (def && (stepTypes.includes(def.type ?? "") || def.check === "overwrite")) steps.set(def, value as ZodSchema);
    for (const [name, part] of partsOf(value).reverse()) pending.push([name, part, depth + 1]);
  }

  const fingerprint = [high, low].map((part) => (part >>> 0).toString(16).padStart(8, "0")).join("");
  return { fingerprint, refinements, steps };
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
