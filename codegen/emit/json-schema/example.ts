import type { Json, NamedTypes, Type } from "../../model/types.js";
import { findSample } from "../samples/sample.js";

function hasReference(value: Json | undefined): boolean {
  return typeof value === "object" && value !== null && ("$ref" in value || Object.values(value).some(hasReference));
}

/** A sample that a document can hold. Tools follow a `$ref` wherever they meet one, so data with that key has none. */
export function exampleFor(type: Type, types: NamedTypes, path: string): Json | undefined {
  const sample = findSample(type, types, path);
  return hasReference(sample) ? undefined : sample;
}
