import type { ContentObject, HeaderObject, MediaTypeObject, ResponseObject } from "openapi3-ts/oas31";
import { defined, distinct, groupBy, unlessEmpty } from "../../../emit/json-schema/objects.js";

/** One of the answers that share a status: a view, or an error. */
export interface Outcome {
  /** Names its example. */
  readonly label: string;
  readonly description: string;
  readonly headers: Readonly<Record<string, HeaderObject>>;
  readonly content: ContentObject;
}

function anyOf(parts: readonly Pick<MediaTypeObject, "schema">[]): NonNullable<MediaTypeObject["schema"]> {
  const schemas = distinct(parts.map(({ schema = {} }) => schema));
  return schemas.length > 1 ? { anyOf: schemas } : (schemas[0] ?? {});
}

function mergedHeaders(outcomes: readonly Outcome[]): Record<string, HeaderObject> {
  const all = outcomes.flatMap(({ headers }) => Object.entries(headers));
  const merged = [...groupBy(all, ([name]) => name.toLowerCase()).values()].map((group) => {
    const [[name, first]] = group;
    const headers = group.map(([, header]) => header);
    const required = headers.length === outcomes.length && headers.every((header) => header.required);
    return [
      name,
      defined<HeaderObject>({ ...first, required: required || undefined, schema: anyOf(headers) }),
    ] as const;
  });
  return Object.fromEntries(merged);
}

function mergedContent(outcomes: readonly Outcome[]): ContentObject {
  const all = outcomes.flatMap(({ label, content }) =>
    Object.entries(content).map(([mediaType, media]) => ({ label, mediaType, media })),
  );
  const merged = [...groupBy(all, ({ mediaType }) => mediaType)].map(
    ([mediaType, group]): [string, MediaTypeObject] => {
      if (group.length === 1) return [mediaType, group[0].media];
      const shown = group.filter(({ media }) => "example" in media);
      const examples = Object.fromEntries(
        shown.map(({ label, media }) => [label, { value: media.example as unknown }]),
      );
      const schema = anyOf(group.map(({ media }) => media));
      return [mediaType, defined<MediaTypeObject>({ schema, examples: unlessEmpty(examples) })];
    },
  );
  return Object.fromEntries(merged);
}

/** The response that is true of every one of the outcomes. */
export function responseOf(outcomes: readonly Outcome[]): ResponseObject {
  const [{ description, headers, content }] = outcomes as [Outcome];
  if (outcomes.length === 1 && !unlessEmpty(headers))
    return defined<ResponseObject>({ description, content: unlessEmpty(content) });
  return defined<ResponseObject>({
    description: [...new Set(outcomes.map(({ description }) => description))].join("\n\n"),
    headers: unlessEmpty(mergedHeaders(outcomes)),
    content: unlessEmpty(mergedContent(outcomes)),
  });
}
