import type { NamedTypes, Type } from "../../model/types.js";
import { children } from "../../model/walk.js";
import { isDeclaration, isObject, isPlainObject } from "../declaration.js";
import type { At } from "../diagnostics/at.js";
import { outline } from "../outline.js";
import { cached } from "../plain-data.js";
import { withDocs } from "./docs.js";
import { receivedSchemas } from "./holds.js";
import { readSchema } from "./kinds.js";
import { SchemaNames } from "./names.js";
import type { TypeTable } from "./named-types.js";
import { holdsOneWay } from "./pipes.js";
import { broken, mostRepeats, required, type Member, type Reader } from "./reading.js";
import { siteOf } from "./sites.js";
import { hidesMeta, isSchema, type Definition, type ZodSchema } from "./zod.js";

/** The kinds at which a cycle with no name gets one. Every cycle that can hold a value passes one of them. */
const containers = new Set(["object", "array", "tuple", "record", "union", "intersection"]);

/** Only a schema that makes new schemas without end gets this deep, not counting named types. */
const deepest = 200;

/** How many of the parts of a type are spelled out for a second time or more. */
function repeatsIn(root: Type): number {
  const seen = new Set<Type>();
  const count = (type: Type): number => {
    const isRepeat = seen.has(type);
    seen.add(type);
    return children(type).reduce((sum, child) => sum + Number(isRepeat) + count(child), 0);
  };
  return count(root);
}

/** Reads schemas into types, each schema once. */
export class TypeReader implements Reader {
  readonly types: NamedTypes;
  /** Set once a refinement or a step is met. */
  fingerprint: string | undefined;
  isResult = false;
  isPipeInput = false;
  readonly #design: unknown;
  readonly #table: TypeTable;
  readonly #plain = new Map<object, ZodSchema>();
  readonly #names = new SchemaNames();
  readonly #readAsGiven = new Map<ZodSchema | Definition, Member>();
  readonly #readAsResult = new Map<ZodSchema | Definition, Member>();
  /** Unnamed schemas that are being read, with the name that each got by referring to itself. */
  readonly #open = new Map<Definition, { readonly at: At; name?: string }>();
  readonly #withoutBinary = new Set<string>();
  readonly #postponed: (() => unknown)[] = [];
  readonly #later: (() => void)[] = [];
  #indexes: Record<"refinements" | "steps", Map<object, number>> | undefined;
  #received: Set<Definition> | undefined;
  #hasWarnedOfZod = false;
  #depth = 0;
  #unnamedDepth = 0;

  constructor(design: unknown, table: TypeTable) {
    this.#design = design;
    this.#table = table;
    this.types = table.types;
  }

  type(schema: unknown, at: At): Type {
    const member = this.member(schema, at);
    if (member.default !== undefined) at.report("misplaced-optional", { modifier: ".default()" });
    else if (member.optional) at.report("misplaced-optional", { modifier: ".optional()" });
    return member.type;
  }

  /** Reads what a server sends, in which one-way steps are skipped. */
  sent<T>(read: () => T): T {
    this.isResult = true;
    const outcome = read();
    this.isResult = false;
    return outcome;
  }

  pipeInput(schema: unknown, at: At): Member {
    const outer = this.isPipeInput;
    this.isPipeInput = true;
    const member = this.member(schema, at);
    this.isPipeInput = outer;
    return member;
  }

  anonymous(schema: ZodSchema, at: At): Member {
    const member = this.#unnamed(schema, at);
    return { ...member, type: withDocs(member.type, this.#names.metaOf(schema), at) };
  }

  member(value: unknown, outer: At): Member {
    const schema = this.#schemaOf(value, outer);
    if (!schema) return required(broken);
    const at = outer.within((site) => siteOf(schema, site));
    if (this.#depth > 0) return this.#described(schema, at);
    const { isResult } = this;
    let member = required(broken);
    try {
      member = this.#described(schema, at);
      this.#depth = 1;
      this.isResult = false;
      for (let define = this.#postponed.pop(); define; define = this.#postponed.pop()) define();
    } catch (error) {
      // The design's own getters run while it is read.
      at.report("unreadable-schema", { cause: error instanceof Error ? error.message : String(error) });
      this.#open.clear();
    }
    this.#depth = this.#unnamedDepth = 0;
    this.isResult = isResult;
    this.isPipeInput = false;
    for (const check of this.#later.splice(0)) check();
    return member;
  }

  shortened(type: Type, at: At): Type {
    // An unnamed schema is spelled out at each use, so levels of shared ones multiply.
    // An array multiplies nothing, and `.readonly()` must still find it.
    if (type.kind === "array" || repeatsIn(type) <= mostRepeats) return type;
    const name = this.#table.nameAfterPlace(at);
    this.#table.define(name, type);
    return { kind: "ref", name };
  }

  later(check: () => void): void {
    this.#later.push(check);
  }

  refinementIndex(check: Definition): number {
    return this.#index("refinements", check);
  }

  stepIndex(step: Definition): number {
    return this.#index("steps", step);
  }

  /** Whether a file or a byte stream is anywhere in the type. */
  holdsBinary(root: Type): boolean {
    const visited = new Set<string>();
    const pending = [root];
    for (let type = pending.pop(); type; type = pending.pop()) {
      if (type.kind === "file" || type.kind === "byteStream") return true;
      if (type.kind !== "ref") pending.push(...children(type));
      else if (!visited.has(type.name) && !this.#withoutBinary.has(type.name)) {
        visited.add(type.name);
        pending.push(this.types.get(type.name)?.type ?? broken);
      }
    }
    for (const name of visited) this.#withoutBinary.add(name);
    return false;
  }

  get #read(): Map<ZodSchema | Definition, Member> {
    return this.isResult ? this.#readAsResult : this.#readAsGiven;
  }

  /** Steps are numbered after the refinements, as `refinementsOf` lists them. */
  #index(list: "refinements" | "steps", def: Definition): number {
    if (!this.#indexes) {
      this.#indexes = { refinements: new Map(), steps: new Map() };
      const found = outline(this.#design);
      this.fingerprint = found.fingerprint;
      let index = 0;
      for (const name of ["refinements", "steps"] as const) {
        for (const each of found[name].keys()) this.#indexes[name].set(each, index++);
      }
    }
    return this.#indexes[list].get(def) ?? -1;
  }

  #schemaOf(value: unknown, at: At): ZodSchema | undefined {
    if (isSchema(value)) {
      if (!this.#hasWarnedOfZod && hidesMeta(value)) {
        this.#hasWarnedOfZod = true;
        at.report("old-zod");
      }
      return value;
    }
    if (isPlainObject(value))
      return cached(this.#plain, value, () => ({ _zod: { def: { type: "object", shape: value } } }));
    if (isDeclaration(value) && value.kind === "views") at.report("misplaced-views");
    // In an object literal, that key sets the prototype.
    else if (isObject(value) && isSchema(Object.getPrototypeOf(value))) {
      at.report("reserved-name", { what: "a field", name: "__proto__" });
    } else at.report("not-a-schema", { value });
    return undefined;
  }

  #described(schema: ZodSchema, at: At): Member {
    const original = this.#names.original(schema);
    const outer = this.#unnamedDepth;
    if (outer > deepest) throw new Error("it nests without end.");
    const { isResult } = this;
    this.isResult &&= holdsOneWay(schema);
    this.#depth++;
    this.#unnamedDepth = original ? 0 : outer + 1;
    const member = original ? this.#named(original, at) : this.#unnamed(schema, at);
    this.#depth--;
    this.isResult = isResult;
    this.#unnamedDepth = outer;
    if (original === schema) return member;
    const type = withDocs(member.type, this.#names.metaOf(schema), at, original && this.#names.metaOf(original));
    return type === member.type ? member : { ...member, type };
  }

  #named(schema: ZodSchema, at: At): Member {
    const known = this.#read.get(schema);
    if (known) return known;
    const meta = this.#names.metaOf(schema);
    const id = meta?.id ?? meta?.refId;
    const hasTwin = this.isResult && (this.#received ??= receivedSchemas(this.#design)).has(schema._zod.def);
    const name = this.#table.name(hasTwin && typeof id === "string" ? `${id}Output` : id, at);
    const type = { kind: "ref", name } as const;
    this.#read.set(schema, { type, optional: schema._zod.optout === "optional" });
    const define = (): Member => {
      const member = readSchema(schema, this, at);
      this.#table.define(name, withDocs(member.type, meta, at));
      this.#read.set(schema, { ...member, type });
      return { ...member, type };
    };
    // Named types can form chains that are longer than the stack. An object's reference needs nothing from its fields.
    if (this.#depth < deepest || schema._zod.def.type !== "object" || this.isResult || at.isFaulty()) return define();
    this.#postponed.push(define);
    return required(type);
  }

  #unnamed(schema: ZodSchema, at: At): Member {
    const { def } = schema._zod;
    const known = this.#read.get(def);
    if (known) return known;
    const open = this.#open.get(def);
    if (open) {
      const name = (open.name ??= this.#table.nameAfterPlace(open.at));
      return { type: { kind: "ref", name }, optional: schema._zod.optout === "optional" };
    }
    if (containers.has(def.type ?? "")) this.#open.set(def, { at });
    let member = readSchema(schema, this, at);
    const name = this.#open.get(def)?.name;
    this.#open.delete(def);
    if (name !== undefined) {
      this.#table.define(name, member.type);
      member = { ...member, type: { kind: "ref", name } };
    } else if (containers.has(def.type ?? "")) member = { ...member, type: this.shortened(member.type, at) };
    // Copies of a pipe share its definition, and each may name another output type.
    if (def.type !== "pipe") this.#read.set(def, member);
    return member;
  }
}
