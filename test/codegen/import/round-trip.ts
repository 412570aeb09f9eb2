import { diffDocuments } from "../../../codegen/diff/diff.js";
import { openDocument, type OpenApiDocument } from "../../../codegen/document/document.js";
import { importDocument } from "../../../codegen/import/import.js";
import { generateInto } from "../../support/build.js";
import { unlisted } from "../../support/unlisted.js";

export function opened(document: object) {
  return openDocument(
    JSON.stringify({ openapi: "3.1.0", info: { title: "Test", version: "1" }, ...document }),
    "test.json",
  );
}

export function documentOf({ files }: { files: readonly { path: string; contents: string }[] }) {
  return openDocument(files.find(({ path }) => path === "openapi.json")!.contents, "openapi.json");
}

/** Imports a document, generates from the design, and compares the two documents. */
export async function roundTrip(document: OpenApiDocument) {
  const imported = importDocument(document, { split: false });
  const source = imported.files[0]!.contents;
  const generated = await generateInto(source);
  const changes = diffDocuments(document, documentOf(generated));
  return { ...imported, source, generated, changes, unlisted: unlisted(changes, imported) };
}

export const json = (schema: unknown) => ({ content: { "application/json": { schema } } });
export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
export const object = (properties: object, ...required: string[]) => ({ type: "object", properties, required });

/** An operation that takes and gives the schema. */
export const echo = (schema: unknown, more: object = {}) => ({
  post: {
    requestBody: { required: true, ...json(schema) },
    responses: { 200: { description: "OK", ...json(schema) } },
    ...more,
  },
});
