import { indexedWeight, mostKeyLists } from "../costs.js";
import { ServiceError } from "../errors/service-error.js";
import { census, hasManyBrackets } from "./json-scan.js";
import { explainSyntax } from "./json-syntax.js";
import { parseVariedJson } from "./json-varied.js";
import { mostObjects, tooManyObjects } from "./objects.js";
import type { Values } from "./values.js";

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Skips a BOM. */
export function decodeUtf8(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new ServiceError("decode_payload", "body is not valid UTF-8");
  }
}

export function tooDeep(limit: number): ServiceError {
  return new ServiceError(
    "decode_payload",
    `body is nested more than ${limit} levels deep (limits.depth); send a flatter one`,
  );
}

/** Whether a decoded value nests past the limit. */
export function isDeeper(value: unknown, limit: number): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || value instanceof Date) return false;
  if (limit === 0) return true;
  // A body may hold 300,000 objects, so nothing is allocated for each.
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (isDeeper(value[index], limit - 1)) return true;
  } else for (const key in value) if (isDeeper((value as Values)[key], limit - 1)) return true;
  return false;
}

/** So few cost less as hidden classes than a slower parser would. */
const mostRareKeys = 5000;

/** That parser calls itself for each level. */
const deepestVaried = 1000;

/** `envelopeDepth` is the number of levels around the payload, which do not count. */
export function parseJson(text: string, depthLimit: number, objectLimit = Infinity, envelopeDepth = 0): unknown {
  const most = depthLimit + envelopeDepth;
  let isVaried = false;
  if (hasManyBrackets(text, Math.min(most, mostKeyLists, objectLimit / indexedWeight))) {
    const [found, allowed] = [census(text, most), mostObjects(objectLimit, text.length)];
    if (!found) throw tooDeep(depthLimit);
    if (found.count > allowed) throw tooManyObjects(allowed);
    isVaried = found.rareKeys > mostRareKeys && most <= deepestVaried;
  }
  try {
    return isVaried ? parseVariedJson(text) : JSON.parse(text);
  } catch {
    throw new ServiceError("decode_payload", `body is not valid JSON ${explainSyntax(text)}`);
  }
}

/** `JSON.parse` for a text that the server wrote, whose keys may still be a peer's. */
export function parseOwnJson(text: string): unknown {
  const found = hasManyBrackets(text, mostKeyLists) ? census(text, deepestVaried) : undefined;
  return found && found.rareKeys > mostRareKeys ? parseVariedJson(text) : JSON.parse(text);
}
