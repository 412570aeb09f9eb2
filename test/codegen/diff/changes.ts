import type { Change } from "../../../codegen/diff/change.js";
import { diffDocuments } from "../../../codegen/diff/diff.js";
import { openDocument } from "../../../codegen/document/document.js";
import { documentOf } from "../transports/http/openapi/document-of.js";

const opened = (document: object) => openDocument(JSON.stringify({ openapi: "3.1.0", ...document }), "test.json");

export const diffOfDocuments = (before: object, after: object) => diffDocuments(opened(before), opened(after));
export const diffOfDesigns = (before: unknown, after: unknown) =>
  diffOfDocuments(documentOf(before), documentOf(after));

/** `breaking field-removed`, for each kind of change that there is. */
export const verdicts = (changes: readonly Change[]) =>
  [...new Set(changes.map(({ level, code }) => `${level} ${code}`))].join(", ");
export const lines = (changes: readonly Change[]) =>
  changes.map(({ level, subject, message }) => `${level} ${subject}: ${message}`);
