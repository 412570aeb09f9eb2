import type { OperationObject, PathItemObject, PathsObject } from "openapi3-ts/oas31";
import { freeName } from "../../../print/identifiers.js";

const parameter = /\{\*?([^}]*)\}/g;

export function parameterNames(path: string): string[] {
  return [...path.matchAll(parameter)].map(([, name = ""]) => name);
}

/** Gives each path parameter its name in the document. */
export type Rename = (name: string) => string;

/** The document's paths. OpenAPI allows one spelling of a path, so routes that differ only in names share the first. */
export class Paths {
  readonly items: PathsObject = {};
  readonly #spellings = new Map<string, string>();

  add(verb: string, path: string, make: (rename: Rename) => OperationObject): void {
    const key = verb.toLowerCase() as "get";
    const outline = path.replace(parameter, "{}");
    const own = path.replace(parameter, "{$1}");
    let spelling = this.#spellings.get(outline) ?? own;
    this.#spellings.set(outline, spelling);
    // Only `{*rest}` beside `{name}` comes to this. OpenAPI cannot tell them apart, and neither may be lost.
    if (this.items[spelling]?.[key]) {
      spelling = `${freeName(own.slice(0, -1), (start) => `${start}}` in this.items)}}`;
    }
    const [names, shown] = [parameterNames(path), parameterNames(spelling)];
    const item: PathItemObject = (this.items[spelling] ??= {});
    item[key] = make((name) => shown[names.indexOf(name)] ?? name);
  }
}
