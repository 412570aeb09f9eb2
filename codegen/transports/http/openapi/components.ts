import type { ComponentsObject, ResponseObject } from "openapi3-ts/oas31";
import { errorParts } from "../../../emit/json-schema/errors.js";
import { defined } from "../../../emit/json-schema/objects.js";
import type { Form } from "../../../emit/json-schema/schema.js";
import { Section, SharedSchemas } from "../../../emit/json-schema/shared-schemas.js";
import type { Reuse } from "../../../emit/reuse.js";
import { typesIn, type HttpApi, type Service } from "../../../model/api.js";
import type { Type } from "../../../model/types.js";

function responseTypes(api: HttpApi): (Type | null | undefined)[] {
  const methods = api.services.flatMap((service) => service.methods).filter((method) => method.operation);
  const errors = [...new Set(methods.flatMap((method) => method.errors))];
  const successes = methods.flatMap((method) => method.http.successes);
  const parameters = [
    ...successes.flatMap((success) => success.parameters),
    ...errors.flatMap((error) => [...error.headers, ...error.declaredHeaders]),
  ];
  return [
    ...methods.flatMap((method) => (method.http.stream ? [method.result, ...typesIn(method, "streamingResult")] : [])),
    ...api.webhooks.map(({ payload }) => payload),
    ...successes.map((success) => success.body?.type),
    ...errors.flatMap((error) => Object.values(errorParts(error, api.types))),
    ...parameters.map(({ field }) => field.type),
  ];
}

/** Collects what operations refer to, so that the document holds nothing that only hidden ones use. */
export class Components extends SharedSchemas {
  readonly responses = new Section<ResponseObject>("responses");
  readonly #reuse: Reuse | undefined;

  constructor(api: HttpApi, reuse?: Reuse) {
    super(api, responseTypes(api), "2020-12");
    this.#reuse = reuse;
  }

  /** A part of an operation that depends only on its service and the form. A kept one refers to its types again. */
  part<Part>(service: Service, key: string, form: Form, make: (form: Form) => Part): Part {
    if (!this.#reuse) return make(form);
    const recorded = (): { part: Part; references: [name: string, target: string][] } => {
      const references: [string, string][] = [];
      const refer = (name: string): string => {
        const target = form.refer(name);
        references.push([name, target]);
        return target;
      };
      return { part: make({ ...form, refer }), references };
    };
    // A type's key can depend on how other services use it.
    return this.#reuse.of(service, key, recorded, ({ references }) =>
      references.every(([name, target]) => form.refer(name) === target),
    ).part;
  }

  /** Call it once every operation is made. */
  finish(): ComponentsObject {
    return defined<ComponentsObject>({ schemas: this.finishSchemas(), responses: this.responses.sorted() });
  }
}
