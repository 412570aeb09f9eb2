import type { Docs, Json, Type } from "../../model/types.js";
import { isPlainObject } from "../declaration.js";
import type { At } from "../diagnostics/at.js";
import { flag, matching, type Rule } from "../options/rules.js";
import { compact } from "../plain-data.js";
import { wireForm } from "./wire-form.js";
import type { Definition, Meta } from "./zod.js";

function readExamples(meta: Meta, at: At): readonly Json[] | undefined {
  const given = meta.examples ?? (meta.example === undefined ? undefined : [meta.example]);
  if (given === undefined) return undefined;
  const examples = wireForm(given);
  if (Array.isArray(examples)) return examples as readonly Json[];
  at.report("invalid-example");
  return undefined;
}

const xmlName = matching(/^[A-Z_a-z\xc0-\ufffd][-.\w\xb7\xc0-\ufffd]*$/, 'an XML name with no prefix, such as "Pet"');
const xmlRules: Readonly<Record<string, Rule<unknown>>> = {
  name: xmlName,
  prefix: xmlName,
  namespace: matching(/^[!-~]+$/, 'a URI, such as "https://example.com/pets"'),
  attribute: flag,
  wrapped: flag,
};

/** A design may have this key for another tool, so what goats cannot use is only a warning. */
function readXml({ xml }: Meta, at: At): Docs["xml"] {
  if (!isPlainObject(xml)) return undefined;
  const usable = Object.entries(xml).filter(([name, value]) => {
    const rule = Object.hasOwn(xmlRules, name) ? xmlRules[name] : undefined;
    if (value === undefined || rule?.fits(value)) return value !== undefined;
    at.report("ignored-xml", { name, expected: rule?.expected ?? `only ${Object.keys(xmlRules).join(", ")}` });
    return false;
  });
  return Object.fromEntries(usable);
}

function readRepresents({ represents }: Meta, { kind }: Type, at: At): string | undefined {
  if (represents === undefined) return undefined;
  if (typeof represents === "string" && represents && /^(byteStream|bytes|file|ref)$/.test(kind)) return represents;
  at.report("ignored-represents");
  return undefined;
}

function withPin(type: Type, meta: Meta): Type {
  const proto = wireForm(meta.proto);
  if (proto === undefined) return type;
  return { ...type, proto: isPlainObject(type.proto) && isPlainObject(proto) ? { ...type.proto, ...proto } : proto };
}

function readExtensions(meta: Meta, at: At): Docs["extensions"] {
  const extensions = Object.entries(meta).flatMap(([name, given]) => {
    if (!name.startsWith("x-") || given === undefined) return [];
    const value = name.startsWith("x-goats-") ? undefined : wireForm(given);
    if (value === undefined) at.report("ignored-extension", { name });
    return value === undefined ? [] : [[name, value] as const];
  });
  return extensions.length > 0 ? Object.fromEntries(extensions) : undefined;
}

/** The type with a schema's docs, less those that it shares with the named schema that it refers to. */
export function withDocs(type: Type, all: Meta | undefined, at: At, shared: Meta = {}): Type {
  if (!all) return type;
  const meta: Meta = Object.fromEntries(Object.entries(all).filter(([key, value]) => value !== shared[key]));
  const text = (value: unknown): string | undefined => (typeof value === "string" && value ? value : undefined);
  const docs: Docs = compact({
    title: text(meta.title),
    description: text(meta.description),
    deprecated: meta.deprecated === true ? true : text(meta.deprecated),
    examples: readExamples(meta, at),
    xml: readXml(meta, at),
    readOnly: meta.readOnly === true ? true : undefined,
    writeOnly: meta.writeOnly === true ? true : undefined,
    format: text(meta.format),
    represents: readRepresents(meta, type, at),
    extensions: readExtensions(meta, at),
  });
  return withPin(Object.keys(docs).length === 0 ? type : { ...type, docs: { ...type.docs, ...docs } }, meta);
}

/** The design's own wording, as `owner` gives it for an issue. */
export function messageOf(owner: Definition, issue: object, at: At): string | undefined {
  if (typeof owner.error !== "function") return undefined;
  const unknowable = (): never => {
    throw new Error("The value is not known yet.");
  };
  try {
    const given = owner.error(Object.defineProperty({ path: [], ...issue }, "input", { get: unknowable }));
    const message = typeof given === "string" ? given : (given as { message?: unknown } | null | undefined)?.message;
    return typeof message === "string" ? message : undefined;
  } catch {
    at.report("dynamic-message");
    return undefined;
  }
}
