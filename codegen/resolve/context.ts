import type { DesignedError, Interceptor, Scheme } from "../model/api.js";
import { fixedExports } from "../model/exports.js";
import type { Field, NamedTypes } from "../model/types.js";
import type { AnyDeclaration } from "./declaration.js";
import type { At } from "./diagnostics/at.js";
import { Namespace } from "./names.js";
import { TypeTable } from "./types/named-types.js";
import { TypeReader } from "./types/reader.js";

/** What a declaration resolved to, and where it stands. */
export interface Resolved<T> {
  readonly value: T;
  readonly at: At;
}

export interface ResolvedInterceptor extends Resolved<Interceptor> {
  readonly errors: readonly AnyDeclaration[];
}

/** What all parts of one design share while it is resolved. */
export class Context {
  readonly exports = new Namespace("generated name", fixedExports);
  readonly methodNames = new Namespace("generated name");
  readonly interceptorNames = new Namespace("generated name");
  readonly serviceSlugs = new Namespace("folder and command");
  readonly operationIds = new Namespace("operationId");
  readonly table = new TypeTable(this.exports);
  readonly types: NamedTypes = this.table.types;
  readonly reader: TypeReader;
  readonly errors = new Map<AnyDeclaration, Resolved<DesignedError>>();
  readonly errorClasses = new Map<string, Resolved<DesignedError>>();
  readonly schemes = new Map<AnyDeclaration, Scheme>();
  readonly interceptors = new Map<AnyDeclaration, ResolvedInterceptor>();
  /** The first declaration of each shared param. */
  readonly params = new Map<string, Resolved<Field>>();
  /** By the requests that each matches. */
  readonly routes = new Map<string, Resolved<string>>();

  constructor(design: unknown) {
    this.reader = new TypeReader(design, this.table);
  }
}
