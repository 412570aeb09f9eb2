import { quoted, type Wording } from "./wording.js";

/** Problems of the HTTP mapping. */
export const httpProblems = {
  "invalid-route": (p: { route: string; problem: string }): Wording => [
    `${JSON.stringify(p.route)} ${p.problem}.`,
    'A route reads like "GET /bottles/{id}", and a path like "/bottles" or "/files/{*path}".',
  ],
  "route-clash": (p: { route: string; other: string }): Wording => [
    `The route ${p.route} matches the same requests as ${p.other}.`,
    "Change the verb or the path of one of them.",
  ],
  "optional-path-parameter": (p: { name: string }): Wording => [
    `The field "${p.name}" may be left out, but every route has it in its path.`,
    `Remove its .optional() or .default(), or add a route without {${p.name}}: route: [..., ...].`,
  ],
  "placed-twice": (p: { name: string; first: string; second: string }): Wording => [
    `The field "${p.name}" is placed in the ${p.first} and in the ${p.second}.`,
    "Keep one of the two.",
  ],
  "unplaced-field": (p: { names: readonly string[]; body: string; options: string }): Wording => [
    `"${p.body}" is the whole body, which leaves no place for ${quoted(p.names)}.`,
    `List each under ${p.options}.`,
  ],
  "union-payload-field": (p: { name: string }): Wording => [
    `The payload is a union, so "${p.name}" cannot be given a place of its own.`,
    `Make the union one field of the payload, and that field the body: payload: { ${JSON.stringify(p.name)}: …, value: TheUnion }, http: { body: "value" }. The body on the wire is still the bare union.`,
  ],
  "invalid-wire-name": (p: { place: string; name: string; problem: string }): Wording => [
    `The ${p.place} name ${JSON.stringify(p.name)} ${p.problem}.`,
    'Map the field to another name: { field: "wire-name" }.',
  ],
  "nullable-parameter": (p: { name: string; place: string }): Wording => [
    `"${p.name}" can be null, and a ${p.place} has no way to say null.`,
    "Use .optional() in place of .nullable(), or move the field to the body.",
  ],
  "complex-parameter": (p: { name: string; place: string }): Wording => [
    `The type of "${p.name}" does not fit in a ${p.place}, which is text.`,
    `Use a string, number, boolean, date or enum, ${p.place === "query" ? "or arrays and objects of those (with a separator, only an array of those; with objectFormat, any objects or an array of them, and never a mix)" : "or an array of those"}; or send it in the body of a POST, PUT or PATCH.`,
  ],
  "ambiguous-parameter": (p: { name: string; place: string }): Wording => [
    `The alternatives of "${p.name}" look alike in a ${p.place}, where 1, "1" and ["1"] are the same text.`,
    "Keep one of them, or move the field to the body.",
  ],
  "body-not-allowed": (p: { verb: string }): Wording => [
    `A ${p.verb} request has no body, and this payload needs one.`,
    'Use POST, or name a place for the value: a {parameter} in the path, or query: ["name"].',
  ],
  "bodiless-response": (p: { response: string; what: string }): Wording => [
    `${p.response} has no body, so ${p.what} cannot be sent.`,
    "Make such fields optional, list them in response.headers, or choose a response with a body.",
  ],
  "invalid-status-cases": (p: { by: string; problem: string }): Wording => [
    `The cases of "${p.by}" ${p.problem}.`,
    'Give each value a status of its own: { by: "outcome", cases: { created: 201, updated: 200 } }.',
  ],
  "unfit-media-type": (p: { mediaType: string; needs: string }): Wording => [
    `This body cannot be sent as ${p.mediaType}, which ${p.needs}.`,
    "Change the body's type, or its contentType.",
  ],
  "invalid-stream": (p: { problem: string; remedy: string }): Wording => [`${p.problem}.`, p.remedy],
};

export const httpWarnings = {
  "patch-fills-defaults": (p: { names: readonly string[] }): Wording => [
    `A PATCH that leaves out ${quoted(p.names)} gets the default, since .partial() keeps defaults. That can overwrite stored data.`,
    "Build the PATCH body from fields without .default().",
  ],
};
