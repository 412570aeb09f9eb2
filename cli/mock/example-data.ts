import { findSample, type Judge } from "../../codegen/emit/samples/sample.js";
import { leastSize } from "../../codegen/emit/samples/size.js";
import type { Api } from "../../codegen/model/api.js";
import type { Json, NamedTypes, Type } from "../../codegen/model/types.js";
import { closuresOf } from "../../codegen/resolve/design-steps.js";
import { outline } from "../../codegen/resolve/outline.js";
import { ServiceError } from "../../runtime/errors/service-error.js";
import { runRefinement, type Refinement } from "../../runtime/validate/refinement.js";
import { decoded, valueOf } from "./values.js";

/** A response may be far larger than an example in a document. */
const mostValues = 200_000;

export function judgeOf(closures: readonly Refinement[], types: NamedTypes): Judge {
  return (check, wire, type) => {
    if (check.step && check.step.kind !== "convert") return true;
    // A field's own refinements come after all the checks of its type.
    const { checks = [] } = type;
    const before = { ...type, checks: checks.includes(check) ? checks.slice(0, checks.indexOf(check)) : checks };
    try {
      const value = wire === undefined ? wire : decoded(valueOf(wire, type, types), before, types, closures);
      return runRefinement(closures[check.index], value).issues.length === 0;
    } catch {
      // A refinement such as `(text) => JSON.parse(text)` refuses by throwing.
      return false;
    }
  };
}

/** Values that pass a design's checks and its refinements. A path names one value, which is the same on every run. */
export class ExampleData {
  readonly types: NamedTypes;
  readonly #closures: readonly Refinement[];
  readonly #judge: Judge | undefined;
  readonly #found = new Map<string, Json | undefined>();

  constructor(api: Api, design: unknown) {
    this.types = api.types;
    this.#closures = api.fingerprint === undefined ? [] : closuresOf(outline(design));
    this.#judge = api.fingerprint === undefined ? undefined : judgeOf(this.#closures, api.types);
  }

  /** A `value` as a service would return it. */
  decoded(value: unknown, type: Type): unknown {
    return decoded(value, type, this.types, this.#closures);
  }

  /** `variant` tells apart the types that share a path, as views do. Throws a 501 where no valid value was found. */
  value(type: Type, path: string, variant = ""): unknown {
    const key = JSON.stringify([path, variant]);
    if (!this.#found.has(key))
      this.#found.set(key, findSample(type, this.types, path, { judge: this.#judge, mostValues }));
    const wire = this.#found.get(key);
    if (wire !== undefined) return valueOf(wire, type, this.types);
    const isRefined = findSample(type, this.types, path, { mostValues }) !== undefined;
    const size = leastSize(type, this.types);
    // A sample also counts each reference and union that it passes.
    const message =
      !isRefined && size > mostValues / 4 && size < Infinity
        ? `Even the smallest value for ${path} is too large to make up. Give its schema an example: .meta({ examples: [...] }).`
        : `No value that the mock tried for ${path} passes its ${isRefined ? "refinements" : "checks"}. ` +
          "Give the schema that has them an example: .meta({ examples: [...] }).";
    throw new ServiceError("mock_has_no_example", message, { status: 501 });
  }
}
