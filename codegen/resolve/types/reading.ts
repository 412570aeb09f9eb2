import type { Field, NamedTypes, Type } from "../../model/types.js";
import type { At } from "../diagnostics/at.js";
import type { Definition, ZodSchema } from "./zod.js";

/** A schema as it reads in an object, where it may be absent. */
export type Member = Omit<Field, "name">;

/** What the reader of one kind of schema needs from the reader of all. */
export interface Reader {
  readonly types: NamedTypes;
  /** A result with one-way steps is being read, so they are skipped. */
  readonly isResult: boolean;
  /** What is being read feeds a pipe, so no service sees it. */
  readonly isPipeInput: boolean;
  member(schema: unknown, at: At): Member;
  pipeInput(schema: unknown, at: At): Member;
  /** The schema itself, and not a reference to it. */
  anonymous(schema: ZodSchema, at: At): Member;
  type(schema: unknown, at: At): Type;
  /** The type, or a reference to it where spelling it out would repeat too much. */
  shortened(type: Type, at: At): Type;
  refinementIndex(check: Definition): number;
  stepIndex(step: Definition): number;
  /** Runs once the types that are being read are whole. */
  later(check: () => void): void;
}

/** Stands for a schema whose problem is reported, so that it causes no others. The mark survives copying. */
export const broken = { kind: "unknown", broken: true } as Type;

/** How many parts a type may hold for a second time or more, before it is written in a shorter way. */
export const mostRepeats = 200;

export function isBroken(type: Type | undefined): boolean {
  return type !== undefined && "broken" in type;
}

export function required(type: Type): Member {
  return { type, optional: false };
}

export function unsupported(at: At, what: string, instead: string): Type {
  at.report("unsupported-type", { what, instead });
  return broken;
}
