export type Scalar = string | number | boolean | null;

/** A value in its wire form: dates, bigints and bytes are already strings. */
export type Json = Scalar | readonly Json[] | { readonly [key: string]: Json };

/** OpenAPI's XML Object. */
export interface Xml {
  readonly name?: string;
  readonly namespace?: string;
  readonly prefix?: string;
  readonly attribute?: boolean;
  readonly wrapped?: boolean;
}

export interface Docs {
  readonly title?: string;
  readonly description?: string;
  /** `true`, or what to use instead. */
  readonly deprecated?: true | string;
  readonly examples?: readonly Json[];
  readonly xml?: Xml;
  /** These five are for documents. They change nothing in what a server takes or sends. */
  readonly readOnly?: true;
  readonly writeOnly?: true;
  readonly format?: string;
  /** On a raw body of a result: the field beside it whose value it holds in another format. */
  readonly represents?: string;
  readonly extensions?: Readonly<Record<string, Json>>;
}

export interface Pattern {
  readonly source: string;
  /** Never `g` or `y`, which would make a pattern remember its last match. */
  readonly flags: string;
}

/** Formats whose verdict takes more than a pattern. */
export type Predicate = "ipv6" | "cidrv6" | "base64" | "base64url" | "jwt" | "credit_card" | "iban" | "regexp";

export type Rewrite = "trim" | "toLowerCase" | "toUpperCase";

/** The type that a service has in place of the wire type. */
export type Output =
  | { readonly kind: "unknown" }
  | { readonly kind: "schema"; readonly type: Type; readonly optional?: true }
  /** A global where there is no `from`. A relative path starts from the design's file. */
  | { readonly kind: "export"; readonly name: string; readonly from?: string };

/** A transform, a pipe or a codec. In a result, only a codec. */
export interface Conversion {
  readonly kind: "convert";
  readonly output: Output;
  readonly mayRefuse: boolean;
}

/**
 * What a closure does to the value, on the server alone. `preprocess` and `catch` wrap the type with the checks before
 * them. The checks after a `convert` see its output, and are all closures.
 */
export type Step = Conversion | { readonly kind: "overwrite" | "preprocess" | "catch" | "default" };

/** The other spellings that a server reads: those of `z.coerce`, or the words of `z.stringbool()`. */
export type Coercion =
  "text" | { readonly truthy: readonly string[]; readonly falsy: readonly string[]; readonly ignoresCase: boolean };

/** One step in a type's checks, which run in order. `message` is the design's own wording. */
export type Check = { readonly message?: string } & (
  | /** Code points of a string, items of an array, bytes of `bytes` and of a file. */
    {
      readonly kind: "minLength" | "maxLength" | "length";
      readonly value: number;
    } /** A bigint's bound is decimal text and a date's is RFC 3339. */
  | { readonly kind: "minimum" | "maximum"; readonly value: number | string; readonly inclusive: boolean }
  | { readonly kind: "uniqueItems" }
  | { readonly kind: "minProperties" | "maxProperties"; readonly count: number }
  | { readonly kind: "multipleOf"; readonly value: number | string }
  | {
      readonly kind: "pattern";
      readonly pattern: Pattern;
    } /** `format` is Zod's name for it, such as `email` or `datetime`. */
  | { readonly kind: "format"; readonly format: string; readonly pattern: Pattern }
  | { readonly kind: "predicate"; readonly format: Predicate; readonly algorithm?: string }
  | { readonly kind: "url"; readonly hostname?: Pattern; readonly protocol?: Pattern; readonly normalize?: true }
  | { readonly kind: "startsWith" | "endsWith" | "includes"; readonly text: string; readonly position?: number }
  | { readonly kind: "rewrite"; readonly rewrite: Rewrite }
  | {
      readonly kind: "mime";
      readonly types: readonly string[];
    } /** A closure of the design, by its place in the design's outline. One that gets Zod's `ctx` may replace the value. */
  | { readonly kind: "refine"; readonly index: number; readonly rewrites?: true; readonly step?: Step }
);

interface Base {
  readonly docs?: Docs;
  readonly checks?: readonly Check[];
  readonly coerce?: Coercion;
  /** The design's own wording for a value of the wrong type. */
  readonly message?: string;
  /** `.meta({ proto })` as it was written. Only gRPC judges it. */
  readonly proto?: Json;
}

export interface Field {
  readonly name: string;
  /** Carries the field's docs. */
  readonly type: Type;
  /** May be absent when read. A field with a default is not optional: it may only be left out when written. */
  readonly optional: boolean;
  readonly default?: Json;
  /** Refinements that also see an absent or defaulted value. */
  readonly refinements?: readonly Check[];
  /** The step that says what a service gets for an absent field, and whether it may then still be absent. */
  readonly whenAbsent?: { readonly index: number; readonly optional: boolean };
}

export interface ObjectType extends Base {
  readonly kind: "object";
  readonly fields: readonly Field[];
  /** What becomes of other keys: a type keeps and checks them. */
  readonly rest: "drop" | "refuse" | Type;
  /** On a payload under shared params: the fields that they added, and the method's own payload. */
  readonly joined?: { readonly names: readonly string[]; readonly payload?: Type };
}

export interface UnionType extends Base {
  readonly kind: "union";
  readonly members: readonly Type[];
  /** `z.xor()`: a value that fits several members is refused. */
  readonly exclusive?: true;
  readonly tag?: {
    readonly field: string;
    /** The values that pick each member, in the members' order. */
    readonly values: readonly (readonly Scalar[])[];
    /** The member that an absent tag picks. */
    readonly absent?: number;
  };
}

export interface NumberType extends Base {
  readonly kind: "number";
  /** Integers are always safe integers. */
  readonly integer: boolean;
  /** For documents. The format's range is among the checks. */
  readonly format?: "int32" | "uint32" | "float32" | "float64";
}

export type Type =
  | ObjectType
  | UnionType
  | NumberType
  | (Base &
      (
        | { readonly kind: "string" | "boolean" | "date" | "bytes" | "byteStream" | "file" | "unknown" }
        | { readonly kind: "bigint"; readonly format?: "int64" | "uint64" } /** Literals and `null` too. */
        | { readonly kind: "enum"; readonly values: readonly Scalar[] }
        | { readonly kind: "nullable"; readonly inner: Type }
        | { readonly kind: "array"; readonly item: Type; readonly readonly?: true }
        | {
            readonly kind: "tuple";
            readonly items: readonly Type[];
            readonly required: number;
            readonly rest?: Type;
          } /** Keys are strings or numbers; a record with enum keys is an object here. */
        | {
            readonly kind: "record";
            readonly key: Type;
            readonly value: Type;
          } /** Its docs are those of this use alone. */
        | { readonly kind: "ref"; readonly name: string }
      ));

export interface NamedType {
  /** The TypeScript name, by which a `ref` finds it. */
  readonly name: string;
  /** The key under OpenAPI's `components.schemas`. */
  readonly component: string;
  readonly type: Type;
  /** The name of its written form, where that differs from the read one. */
  readonly inputName?: string;
  /** The name of the type that services have, where a transform or a codec makes it differ. */
  readonly serverName?: string;
}

export type NamedTypes = ReadonlyMap<string, NamedType>;
