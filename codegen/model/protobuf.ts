// The protobuf messages of the methods that gRPC carries, with every name and number chosen.
import type { Docs, Field, Scalar, Type } from "./types.js";

export const narrowIntegers = ["int32", "uint32", "sint32", "fixed32", "sfixed32"] as const;
export const wideIntegers = ["int64", "uint64", "sint64", "fixed64", "sfixed64"] as const;
export const scalarTypes = [...narrowIntegers, ...wideIntegers, "double", "float", "bool", "string", "bytes"] as const;
export type ScalarType = (typeof scalarTypes)[number];

/** What one field holds, or each item of a repeated one. `name` is as a `.proto` file of the package spells it. */
export type ProtoType =
  | { readonly kind: "scalar"; readonly name: ScalarType; readonly isBigint?: true }
  | { readonly kind: "wellKnown"; readonly name: "google.protobuf.Timestamp" | "google.protobuf.Value" }
  | { readonly kind: "enum" | "message"; readonly name: string };

/** What a field is to its message. */
export type Role =
  | ({ readonly kind: "property" } & Pick<Field, "name" | "optional" | "default">)
  | { readonly kind: "item"; readonly index: number }
  /** An open object's other keys, or a tuple's other items. */
  | { readonly kind: "rest" }
  | { readonly kind: "whole" }
  /** `implied` is the tag of a member that arrives without one. */
  | {
      readonly kind: "member";
      readonly type: Type;
      readonly tags: readonly (Scalar | undefined)[];
      readonly implied?: Scalar;
    }
  /** A view, or a part of a stream's frame. */
  | { readonly kind: "case"; readonly name: string };

export interface ProtoField {
  readonly name: string;
  readonly number: number;
  /** Its name in the lock. */
  readonly source: string;
  readonly role: Role;
  readonly label?: "optional" | "repeated";
  /** Makes the field a map. */
  readonly key?: ScalarType;
  readonly type: ProtoType;
  /** What is read where the field is not sent. Without it, nothing. */
  readonly absent?: "null" | "empty" | "zero";
  /** `null` is written by leaving the field out. */
  readonly skipsNull?: true;
  readonly docs: Docs;
}

/** A `wrapper` has one field, which holds the whole value. A `frame` holds a stream's payload or one of its messages. */
export const messageForms = ["object", "tuple", "union", "wrapper", "views", "frame"] as const;
export type MessageForm = (typeof messageForms)[number];

interface Definition {
  readonly name: string;
  readonly docs: Docs;
  /** Whether it stands for a named type or an error, which belongs to no one service. */
  readonly isShared: boolean;
  /** The numbers of what was removed, each with its name in the design. */
  readonly reserved: readonly { readonly number: number; readonly name: string }[];
}

export interface ProtoMessage extends Definition {
  readonly kind: "message";
  /** An `empty` one stands for no value at all. */
  readonly form: MessageForm | "empty";
  /** In the design's order. */
  readonly fields: readonly ProtoField[];
  /** The name of the `oneof` that holds all the fields. */
  readonly oneof?: string;
  /** The tag of a tagged union. */
  readonly tag?: string;
}

export interface ProtoEnum extends Definition {
  readonly kind: "enum";
  /** The name of the value 0. */
  readonly zero: string;
  readonly values: readonly { readonly name: string; readonly number: number; readonly value: Scalar }[];
  /** The strings that its reserved numbers stood for. */
  readonly formerValues: readonly { readonly number: number; readonly value: string }[];
}

export type ProtoDefinition = ProtoMessage | ProtoEnum;

/** The names of a method's messages. */
export interface ProtoRpc {
  readonly request: string;
  readonly response: string;
  /** By the error's name. */
  readonly details: ReadonlyMap<string, string>;
}

/** Packages share no messages, so each can change by itself. */
export interface ProtoPackage {
  readonly name: string;
  readonly options: Readonly<Record<string, string | boolean>>;
  readonly definitions: ReadonlyMap<string, ProtoDefinition>;
  /** By `grpcPath`. */
  readonly rpcs: ReadonlyMap<string, ProtoRpc>;
}

export interface ProtoSchema {
  readonly packages: readonly ProtoPackage[];
  /** What `goats.lock.json` must now hold. */
  readonly lock: string;
}

export const lockName = "goats.lock.json";

/** `repeated string`, `map<string, Bottle>`. `optional` is left out, since it changes no byte. */
export function typeText({ label, key }: Pick<ProtoField, "label" | "key">, name: string): string {
  return key ? `map<${key}, ${name}>` : label === "repeated" ? `repeated ${name}` : name;
}

/** These definitions and all that they lead to, each after the first that uses it. */
export function reachedDefinitions(names: Iterable<string>, { definitions }: ProtoPackage): ProtoDefinition[] {
  const reached = new Set<ProtoDefinition>();
  const pending = [...names].reverse();
  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    const definition = definitions.get(name);
    if (!definition || reached.has(definition)) continue;
    reached.add(definition);
    if (definition.kind === "message") pending.push(...definition.fields.map(({ type }) => type.name).reverse());
  }
  return [...reached];
}
