// Wording that the pages of every SDK share.
import type { Api, Method } from "../model/api.js";
import type { Docs, Field, NamedTypes } from "../model/types.js";
import { codeSpan, plainText, prose } from "../print/markdown.js";
import { rulesOf } from "./cli/rules.js";

export const deprecationNote = (docs: Docs | undefined): string | undefined =>
  docs?.deprecated && (docs.deprecated === true ? "Deprecated." : `Deprecated: ${docs.deprecated}`);

export function fieldNotes(field: Field, isOptional: boolean, types: NamedTypes): string {
  const { docs } = field.type;
  const notes = [docs?.description ?? docs?.title, isOptional && "Optional", deprecationNote(docs)].flatMap((note) =>
    note ? [prose(note)] : [],
  );
  const rules = rulesOf(field.type, types);
  if (rules) notes.push(`Limits: ${plainText(rules)}`);
  if (field.default !== undefined) notes.push(`Default: ${codeSpan(JSON.stringify(field.default))}`);
  return notes.map((note) => note.replace(/(?<![.!?])$/, ".")).join(" ");
}

export function credentialsText({ security }: Method, spell = (scheme: string): string => scheme): string {
  const part = ({ scheme, scopes }: Method["security"][number][number]): string =>
    codeSpan(spell(scheme.name)) + (scopes[0] ? ` with ${scopes.map(codeSpan).join(", ")}` : "");
  return security.map((parts) => parts.map(part).join(" and ") || "none").join(", or ") || "none";
}

export function licenseText({ license }: Api): string | undefined {
  return license && [license.name, license.url].flatMap((text) => (text ? [plainText(text)] : [])).join(": ");
}
