import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { fits } from "./fits.js";
import { withDocs, withRemark, type Docs, type Type } from "./type.js";

/** The title, description and deprecation of a schema, a parameter or an operation. */
export function docsOf(node: Node): Docs {
  const title = text(node, "title");
  const description = text(node, "description")?.trim();
  const deprecated = fields(node).deprecated === true && (text(node, "x-goats-deprecated") ?? true);
  return { ...(title && { title }), ...(description && { description }), ...(deprecated && { deprecated }) };
}

export function withExamples(type: Type, examples: readonly Node[], { notes }: Reading): Type {
  const kept = examples.filter((example) => {
    const message = "This example is not known to fit its schema, so it is left out.";
    const isFitting = fits(example.value, type);
    notes.addUnless("documentation", example, message, () => isFitting && fits(example.value, type, "printed"));
    return isFitting;
  });
  if (kept.length === 0) return type;
  return withDocs(type, { examples: [...(type.docs?.examples ?? []), ...kept.map(({ value }) => value)] });
}

/** A type that has become narrower keeps only the examples that still fit. */
export function withFittingExamples(type: Type): Type {
  const { examples = [], ...docs } = type.docs ?? {};
  const kept = examples.filter((example) => fits(example, type));
  return kept.length === examples.length
    ? type
    : { ...type, docs: kept.length > 0 ? { ...docs, examples: kept } : docs };
}

const isXmlName = (name: unknown): boolean =>
  typeof name === "string" && /^[A-Z_a-z\xc0-\ufffd][-.\w\xb7\xc0-\ufffd]*$/.test(name);

const isFlag = (value: unknown): boolean => typeof value === "boolean";
const xmlOptions = new Map([
  ["name", isXmlName],
  ["prefix", isXmlName],
  ["namespace", (value: unknown) => typeof value === "string" && /^[!-~]+$/.test(value)],
  ["attribute", isFlag],
  ["wrapped", isFlag],
]);

function withXml(type: Type, xml: Node, { notes }: Reading): Type {
  const kept = entries(xml).filter(([key, option]) => {
    if (xmlOptions.get(key)?.(option.value)) return true;
    if (!key.startsWith("x-") && option.value !== "")
      notes.add("contract", option, "A design cannot say this of XML, so it is left out.");
    return false;
  });
  const options = Object.fromEntries(kept.map(([key, { value }]) => [key, value as string | boolean]));
  return kept.length > 0 ? withDocs(type, { xml: options }) : type;
}

export function annotate(type: Type, node: Node, reading: Reading): Type {
  return withExamples(
    withXml(withDocs(type, docsOf(node)), child(node, "xml"), reading),
    items(child(node, "examples")),
    reading,
  );
}

/** A keyword of a field's schema, or of the schema that it merely refers to or wraps. */
export function keywordOf(start: Node, keyword: string, { source }: Reading): Node | undefined {
  const reached = new Map([[start.value, start]]);
  for (const node of reached.values()) {
    if (fields(node)[keyword] !== undefined) return child(node, keyword);
    const choices = items(child(node, "anyOf")).filter((choice) => text(choice, "type") !== "null");
    // The default of one member is that of the field, but one member that is `readOnly` does not make the field so.
    const members =
      keyword === "default" ? [...items(child(node, "oneOf")), ...choices] : choices.length === 1 ? choices : [];
    const wrapped = [source.document.target(node), ...items(child(node, "allOf")), ...members];
    for (const inner of wrapped) if (inner) reached.set(inner.value, inner);
  }
  return undefined;
}

/**
 * Gives the type of a field or a parameter its default. A design's default is filled in, so it is one only where a
 * caller may leave the value out. Elsewhere it is a remark.
 */
export function withDefault(type: Type, schema: Node, required: boolean, reading: Reading): Type {
  const { source, notes, direction } = reading;
  const written = keywordOf(schema, "default", reading);
  if (!written) return type;
  const { value } = written;
  if (source.isOwn) return { ...type, default: value };
  // Many documents say `default: null` to say that there is none.
  if (value === null && !fits(value, type)) return type;
  if (required || direction === "response") return withRemark(type, `Default: \`${JSON.stringify(value)}\`.`);
  if (!fits(value, type)) {
    notes.addForRequests(written, "This default is not known to fit its schema, so the field is optional with none.");
    return type;
  }
  if (direction === undefined)
    notes.add("addition", written, "A default is filled in, so responses always have this field.");
  return { ...type, default: value };
}
