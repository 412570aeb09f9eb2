// What goats reads of Zod's insides. Schemas are told by their shape, so that a second copy of Zod fits too.
import { isObject } from "../declaration.js";

/** The definition of a schema or a check. Which members it has depends on its `type` or its `check`. */
export interface Definition {
  readonly type?: string;
  readonly checks?: readonly ZodCheck[];
  readonly error?: (issue: object) => unknown;
  readonly coerce?: boolean;
  readonly params?: { readonly goats?: string; readonly count?: number };

  readonly shape?: Readonly<Record<string, unknown>>;
  readonly catchall?: ZodSchema;
  readonly element?: unknown;
  readonly items?: readonly unknown[];
  readonly rest?: unknown;
  readonly keyType?: ZodSchema;
  readonly valueType?: unknown;
  readonly partial?: boolean;
  readonly mode?: string;
  readonly options?: readonly ZodSchema[];
  readonly discriminator?: string;
  readonly inclusive?: boolean;
  readonly left?: unknown;
  readonly right?: unknown;
  readonly in?: unknown;
  readonly out?: unknown;
  readonly transform?: (value: unknown, payload: object) => unknown;
  readonly reverseTransform?: unknown;
  readonly catchValue?: (context: object) => unknown;
  readonly innerType?: ZodSchema;
  readonly getter?: unknown;
  readonly defaultValue?: unknown;

  readonly check?: string;
  readonly fn?: unknown;
  readonly tx?: unknown;
  readonly when?: (payload: object) => boolean;
  readonly format?: string;
  readonly pattern?: RegExp;
  readonly hostname?: RegExp;
  readonly protocol?: RegExp;
  readonly normalize?: boolean;
  readonly alg?: string;
  readonly prefix?: string;
  readonly suffix?: string;
  readonly includes?: string;
  readonly position?: number;
  readonly value?: number | bigint | Date;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly length?: number;
  readonly size?: number;
  readonly mime?: readonly string[];
}

export interface ZodCheck {
  readonly _zod: { readonly def: Definition; check(payload: object): unknown };
}

export interface Parsed {
  readonly value: unknown;
  readonly issues: { readonly code?: string }[];
}

export interface ZodSchema {
  /** Zod Mini has none. */
  meta?(): Meta | undefined;
  readonly _zod: {
    readonly version?: { readonly major: number; readonly minor: number; readonly patch: number };
    readonly def: Definition;
    readonly parent?: ZodSchema;
    /** Of `z.lazy`. */
    readonly innerType?: unknown;
    readonly optin?: string;
    readonly optout?: string;
    /** `Class` is that of `z.instanceof`. */
    readonly bag?: { readonly Class?: { readonly name: string } };
    readonly pattern?: RegExp;
    readonly values?: ReadonlySet<unknown>;
    readonly propValues?: Readonly<Record<string, ReadonlySet<unknown>>>;
    run?(payload: Parsed, context: object): Parsed;
  };
}

export interface Meta {
  readonly id?: unknown;
  readonly title?: unknown;
  readonly description?: unknown;
  readonly deprecated?: unknown;
  readonly examples?: unknown;
  readonly example?: unknown;
  readonly proto?: unknown;
  /** The name that zod-to-openapi has for it. */
  readonly refId?: unknown;
  readonly [key: string]: unknown;
}

export function isSchema(value: unknown): value is ZodSchema {
  return isObject(value) && Object.hasOwn(value, "_zod") && isObject(value._zod) && isObject(value._zod.def);
}

export function isAsync(closure: unknown): boolean {
  return Object.prototype.toString.call(closure) === "[object AsyncFunction]";
}

/** Before 4.1.13, each copy of Zod keeps ids and descriptions in a registry of its own. */
function hasOwnRegistry({ _zod: { version } }: ZodSchema): boolean {
  return version?.major === 4 && (version.minor === 0 || (version.minor === 1 && version.patch < 13));
}

/** Whether the schema may have an id or a description that cannot be reached. */
export function hidesMeta(schema: ZodSchema): boolean {
  return hasOwnRegistry(schema) && !schema.meta;
}

/** With what it inherits from the schema that it is a copy of, but for the id. */
export function metaOf(schema: ZodSchema): Meta | undefined {
  const shared = globalThis as { __zod_globalRegistry?: { get(schema: unknown): Meta | undefined } };
  const meta = shared.__zod_globalRegistry?.get(schema);
  const own = hasOwnRegistry(schema) ? schema.meta?.() : undefined;
  return own ? { ...own, ...meta } : meta;
}
