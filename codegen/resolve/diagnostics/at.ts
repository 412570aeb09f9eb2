import { fileURLToPath } from "node:url";
import type { Site } from "../../../dsl/declaration.js";
import type { Diagnostic, Location, Place } from "../../model/diagnostic.js";
import { compact } from "../plain-data.js";
import { designProblems, designWarnings } from "./design.js";
import { grpcProblems } from "./grpc.js";
import { httpProblems, httpWarnings } from "./http.js";
import { typeProblems, typeWarnings } from "./types.js";
import type { Wording } from "./wording.js";

export const warnings = { ...designWarnings, ...typeWarnings, ...httpWarnings };

/** Every diagnostic, by its code. Codes are stable. */
export const catalogue = { ...designProblems, ...typeProblems, ...httpProblems, ...grpcProblems, ...warnings };

export type Code = keyof typeof catalogue;

type Details<C extends Code> =
  Parameters<(typeof catalogue)[C]> extends [infer Given] ? [parameters: Given, other?: At | undefined] : [];

function locate(site: Site | undefined): Location | undefined {
  const frame = /^\s*at (?:async )?(.*)$/m.exec(site?.stack ?? "")?.[1] ?? "";
  const position = frame.endsWith(")") ? frame.slice(frame.indexOf(" (") + 2, -1) : frame;
  const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(position) ?? [];
  if (file === undefined) return undefined;
  return { file: file.startsWith("file:") ? fileURLToPath(file) : file, line: Number(line), column: Number(column) };
}

/** The problems of one design. */
export class Findings {
  /** By place and message, since several routes or views of one method often share a mistake. */
  readonly diagnostics = new Map<string, Diagnostic>();
  /** The paths that have an error at or below them. */
  readonly faulty = new Set<string>();
}

/** A place in the design, at which problems are reported. */
export class At {
  readonly path: string;
  readonly #findings: Findings;
  readonly #site: Site | undefined;
  readonly #parent: At | undefined;

  constructor(findings: Findings, path: string, site?: Site, parent?: At) {
    this.path = path;
    this.#findings = findings;
    this.#site = site;
    this.#parent = parent;
  }

  /** Another DSL call. */
  call(path: string, site: Site): At {
    return new At(this.#findings, path, site, path === this.path ? this.#parent : undefined);
  }

  /** The same place, in other code. */
  within(locate: (outer: Site | undefined) => Site | undefined): At {
    const site = locate(this.#site);
    return site === this.#site ? this : new At(this.#findings, this.path, site, this.#parent);
  }

  child(key: string | number): At {
    const step = typeof key === "number" ? `[${key}]` : (this.#parent ? "." : " ") + key;
    return new At(this.#findings, this.path + step, this.#site, this);
  }

  report<C extends Code>(code: C, ...details: Details<C>): void {
    const [parameters, other] = details as [unknown?, At?];
    const [message, help] = (catalogue[code] as (parameters: unknown) => Wording)(parameters);
    const severity = code in warnings ? "warning" : "error";
    const diagnostic: Diagnostic = { severity, code, message, help, place: this.#place() };
    const key = `${this.path}\n${message}`;
    this.#findings.diagnostics.set(key, other ? { ...diagnostic, other: other.#place() } : diagnostic);
    if (severity === "error") this.#markFaulty();
  }

  /** Whether an error was reported here or below, of which another would only be the consequence. */
  isFaulty(): boolean {
    return this.#findings.faulty.has(this.path);
  }

  #markFaulty(): void {
    this.#findings.faulty.add(this.path);
    if (this.#parent) this.#parent.#markFaulty();
  }

  #place(): Place {
    return compact({ location: locate(this.#site), path: this.path });
  }
}
