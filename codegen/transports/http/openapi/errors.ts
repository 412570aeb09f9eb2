import type { ContentObject, HeaderObject, MediaTypeObject, ReferenceObject } from "openapi3-ts/oas31";
import { representedError, type DesignedError } from "../../../model/api.js";
import type { Json } from "../../../model/types.js";
import { exampleFor } from "../../../emit/json-schema/example.js";
import { Random } from "../../../emit/samples/random.js";
import { lettersAndDigits } from "../../../emit/samples/vocabulary.js";
import type { Components } from "./components.js";
import { bodySchema } from "./content.js";
import { designedErrorSchema, errorParts, standardErrorSchema } from "../../../emit/json-schema/errors.js";
import { defined } from "../../../emit/json-schema/objects.js";
import type { Outcome } from "./outcomes.js";
import { headerObject } from "./parameters.js";
import { schemaOf } from "../../../emit/json-schema/schema.js";
import { ownErrors, statusPhrase, type OwnStatus } from "./statuses.js";

const nameHeader: HeaderObject = { description: "The error's name.", required: true, schema: { type: "string" } };

type Shown = Pick<DesignedError, "name" | "status"> &
  Partial<Pick<DesignedError, "description" | "type" | "title" | "temporary" | "timeout" | "fault">>;

export function standardErrorExample(error: Shown, isProblem: boolean, meta?: Json): Json {
  const { name, status, description: message = name, temporary = false, timeout = false, fault = false } = error;
  const id = new Random(name).text(lettersAndDigits, 8);
  const rest = { temporary, timeout, fault, ...(meta !== undefined && { meta }) };
  if (!isProblem) return { name, id, message, ...rest };
  return {
    type: error.type ?? "about:blank",
    title: error.title ?? statusPhrase(status),
    status,
    detail: message,
    name,
    id,
    ...rest,
  };
}

function standardContent(schema: ReferenceObject, example: Json | undefined, isProblem: boolean): ContentObject {
  return {
    [isProblem ? "application/problem+json" : "application/json"]: defined<MediaTypeObject>({ schema, example }),
  };
}

function designedContent(error: DesignedError, all: readonly DesignedError[], components: Components): ContentObject {
  const { types, errorFormat } = components.api;
  if (error.content?.kind === "bytes") {
    const other = representedError(error, all);
    const held = other && errorParts(other, types).body;
    const schema = held ? schemaOf(held, components.response) : bodySchema(error.content, components.response);
    return Object.fromEntries(error.content.mediaTypes.map((mediaType) => [mediaType, { schema }]));
  }
  const { meta, body } = errorParts(error, types);
  const data = body ?? meta;
  const shown = data ? exampleFor(data, types, `errors.${error.className}`) : undefined;
  if (body === null) return {};
  if (body) {
    const media = defined<MediaTypeObject>({ schema: schemaOf(body, components.response), example: shown });
    const mediaTypes = error.content?.mediaTypes ?? [error.contentType ?? "application/json"];
    return Object.fromEntries(mediaTypes.map((mediaType) => [mediaType, media]));
  }
  const isProblem = errorFormat === "problem";
  const schema = designedErrorSchema(error, components);
  const example = meta && shown === undefined ? undefined : standardErrorExample(error, isProblem, shown);
  return standardContent(schema, example, isProblem);
}

/** `all` are the errors of the same response. */
export function designedOutcome(error: DesignedError, all: readonly DesignedError[], components: Components): Outcome {
  const headers = [...error.headers, ...error.declaredHeaders].map((parameter) => {
    const header = headerObject(parameter, components.response, `errors.${error.className}`);
    return [parameter.name, header] as const;
  });
  return {
    label: error.name,
    description: error.description === undefined ? `\`${error.name}\`` : `\`${error.name}\`: ${error.description}`,
    headers: { "goa-error": nameHeader, ...Object.fromEntries(headers) },
    content: designedContent(error, all, components),
  };
}

export function ownOutcome(status: OwnStatus, components: Components): Outcome {
  const [name, description] = ownErrors[status];
  const isProblem = components.api.errorFormat === "problem";
  const flags = { temporary: status === 409 || status === 503, fault: status === 500, timeout: status === 504 };
  const example = standardErrorExample({ name, status, description, ...flags }, isProblem);
  const challenge: HeaderObject = { description: "The ways to sign in.", schema: { type: "string" } };
  return {
    label: name,
    description,
    headers: { "goa-error": nameHeader, ...(status === 401 && { "WWW-Authenticate": challenge }) },
    content: standardContent(standardErrorSchema(components), example, isProblem),
  };
}
