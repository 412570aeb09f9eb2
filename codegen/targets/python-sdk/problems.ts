// What a design has that a Python SDK cannot carry.
import type { HttpMethod } from "../../model/api.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { bodiesOf, type Body } from "../../model/http.js";
import type { Sdk } from "../../model/sdk.js";
import { deref } from "../../model/walk.js";
import { serverVariables } from "./client.js";
import { argumentsOf, Declarations, sharedParams } from "./declarations.js";
import { pythonName, type NameKind } from "./names.js";

/** The parts of a semantic version that PEP 440 takes too. */
export const pythonVersion = /^[\d.]+(-(alpha|a|beta|b|rc|pre|preview|dev)\.?\d*)?(\+[a-z\d]+([.-][a-z\d]+)*)?$/i;

function clashes(sdk: Sdk): Diagnostic[] {
  const { api } = sdk;
  const found: Diagnostic[] = [];
  const check = (kind: NameKind, path: string, members: readonly { readonly name: string }[]): void => {
    const owners = new Map<string, string>();
    for (const { name } of members) {
      const spelled = pythonName(name, kind);
      const other = owners.get(spelled);
      owners.set(spelled, name);
      if (other === undefined) continue;
      found.push({
        severity: "error",
        code: "name-clash",
        message: `In ${sdk.name}, the ${kind}s ${JSON.stringify(other)} and ${JSON.stringify(name)} would both be named ${spelled}.`,
        help: "Rename one of them, or keep it out of this SDK with an audience.",
        place: { path },
      });
    }
  };
  check("service", "", api.services);
  check("scheme", "", api.schemes);
  check("field", "params", sharedParams(api));
  check("field", "servers", serverVariables(api));
  for (const { type, place } of new Declarations(api).all)
    if (type.kind === "object") check("field", place, type.fields);
  for (const { name, methods } of api.services) {
    check("method", name, methods);
    for (const method of methods.filter(({ payload }) => payload?.kind === "object"))
      check("field", `${name}.${method.name} payload`, argumentsOf(method, api)?.fields ?? []);
  }
  return found;
}

/** As runtime/python/bodies.py decides. */
function needsCodec({ kind, mediaTypes, asJson }: Body, isSent: boolean): boolean {
  const isBuiltIn = (type: string): boolean =>
    /^(application\/json|[^;]+\+json|text\/(?!xml\b)[^;]+)\s*(;|$)/i.test(type) ||
    (isSent && /^application\/x-www-form-urlencoded/i.test(type));
  return kind === "encoded" && !asJson?.length && !mediaTypes.some(isBuiltIn);
}

function gaps({ name, api }: Sdk, { http, errors, clientInterceptors }: HttpMethod): [message: string, help: string][] {
  const bodies = [
    ...http.routes.flatMap(({ body }) => bodiesOf(body).filter((each) => needsCodec(each, true))),
    ...http.successes.flatMap(({ body }) => bodiesOf(body).filter((each) => needsCodec(each, false))),
  ];
  const mediaTypes = new Set(bodies.map((body) => body.mediaTypes.join(" or ")));
  return [
    ...[...mediaTypes].map((mediaType): [string, string] => [
      `${name} has no codec for ${mediaType}, so its callers must pass their own in codecs.`,
      'Offer "application/json" too, or keep the method out of this SDK with an audience.',
    ]),
    ...errors
      .filter(
        ({ body, content }) =>
          body &&
          deref(body, api.types).kind !== "string" &&
          content?.kind === "encoded" &&
          content.mediaTypes.some((type) => !type.includes("json")),
      )
      .map((error): [string, string] => [
        `${name} reads the body of the error "${error.name}" only as JSON. In another format it raises APIResponseError.`,
        "Make the body JSON or a string, or keep the method out of this SDK with an audience.",
      ]),
    ...clientInterceptors.map((interceptor): [string, string] => [
      `${name} does not run the client interceptor "${interceptor.name}", so its callers give any field that it writes.`,
      "Make such a field a shared param, which a client is given once.",
    ]),
  ];
}

export function pythonProblems(sdk: Sdk): Diagnostic[] {
  // Each gap is reported at the first method that has it.
  const warnings = new Map<string, Diagnostic>();
  for (const service of sdk.api.services) {
    for (const method of service.methods) {
      const place = { path: `${service.name}.${method.name}` };
      for (const [message, help] of gaps(sdk, method))
        if (!warnings.has(message))
          warnings.set(message, { severity: "warning", code: "sdk-gap", message, help, place });
    }
  }
  return [...clashes(sdk), ...warnings.values()];
}
