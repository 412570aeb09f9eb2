import { child, fields, text, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { numberChecks, patternChecks, sizeChecks } from "./checks.js";
import {
  dateTimeText,
  formatRanges,
  integerFormats,
  numberFormats,
  safeInteger,
  stringFormats,
  uncheckedFormats,
} from "./formats.js";
import { ownChecks, ownFormat, ownScalar } from "./own-scalars.js";
import type { ZodCall, Decoding, Leaf } from "./type.js";

export function readString(node: Node, { source, notes }: Reading): Leaf {
  const own = ownScalar(node, notes);
  if (own) return own;
  const ownName = text(node, "x-goats-format");
  const later = ownChecks(node, "string", notes);
  // goats repeats as `minLength` the least length after a trim, which holds before it too.
  const isRepeated = ({ code }: ZodCall): boolean =>
    String(code).startsWith(".min(") && later[0]?.code === ".trim()" && later[1]?.code === code;
  const checks = [
    ...sizeChecks(node, "Length").filter((check) => !isRepeated(check)),
    ...(ownName === undefined ? patternChecks(node, notes) : []),
    ...later,
  ];
  if (ownName !== undefined) return { kind: "string", format: ownFormat(ownName, node), checks };

  const name = text(node, "format");
  const { contentEncoding, contentMediaType } = fields(node);
  const isBinary = name === "binary" || (contentMediaType !== undefined && contentEncoding === undefined);
  if (isBinary && source.usage.isMultipartOnly(node)) {
    if (checks.length > later.length)
      notes.add("contract", node, "The checks on this file are left out. Add z.file().max(bytes).");
    if (contentMediaType !== undefined)
      notes.add("contract", child(node, "contentMediaType"), "The file's media type is not checked. Add .mime().");
    return { kind: "file", checks: later };
  }
  if (contentMediaType !== undefined)
    notes.add("documentation", child(node, "contentMediaType"), "The media type of a string's content is left out.");
  const decoding = { isOff: false, twins: new Set<Decoding>() };
  // Lengths and patterns are about the text, which a Date or a Uint8Array no longer has.
  if (contentEncoding === "base64" && checks.length === 0) return { kind: "bytes", checks, decoding };
  if (name === "date-time")
    return checks.length === 0 ? { kind: "date", checks, decoding } : { kind: "string", format: dateTimeText, checks };
  if (contentEncoding !== undefined) notes.add("contract", node, "The encoding of this string is not checked.");

  const format = name === undefined ? undefined : stringFormats.get(name);
  if (name === undefined || format) return { kind: "string", checks, ...(format && { format }) };
  // An upload whose schema is JSON's too has to stay a string.
  if (!uncheckedFormats.test(name) && !(isBinary && source.usage.isInMultipart(node)))
    return { kind: "string", checks, docs: { format: name } };
  notes.add("contract", child(node, "format"), `Zod has no format ${JSON.stringify(name)}, so this is a plain string.`);
  return { kind: "string", checks };
}

export function readNumber(node: Node, isInteger: boolean, { notes }: Reading): Leaf {
  const name = text(node, "format");
  const known = name === undefined ? undefined : (isInteger ? integerFormats : numberFormats).get(name);
  if (name !== undefined && !known) {
    const message = `Zod has no format ${JSON.stringify(name)} for this type, so this is a plain number.`;
    notes.add("documentation", child(node, "format"), message);
  }
  if (known && (name === "int64" || name === "uint64"))
    notes.add("addition", child(node, "format"), "An integer past 2^53 is refused, since JavaScript would round it.");
  const format = known ?? (isInteger ? safeInteger : undefined);
  const checks = numberChecks(node, format && formatRanges.get(String(format.code)));
  return { kind: "number", checks, ...(format && { format }) };
}
