import type { Api, Method, Service } from "../model/api.js";
import type { Type } from "../model/types.js";
import { tall } from "../print/layout.js";
import { arrayLiteral, entriesLiteral, keyedObject, literal, optionalLiteral } from "../print/literals.js";
import type { SourceFile } from "../print/source-file.js";
import { transports } from "../transports/transports.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { printSecurity } from "./security.js";
import { printShape } from "./shapes.js";
import { errorClass, internal, serviceDescriptor, servicePath } from "./symbols.js";

function printMethod(file: SourceFile, api: Api, method: Method): string {
  const shape = (type: Type | undefined): string | undefined => type && printShape(file, type, api.types);
  const errors = method.errors.map((error) => file.value(errorClass(error)));
  const mappings = {};
  for (const transport of transports) Object.assign(mappings, transport.mapping(method, api, file));
  const entry = keyedObject(
    method.name,
    1,
    Object.assign(mappings, {
      payload: shape(method.payload),
      params:
        method.params && entriesLiteral(method.params.map(({ field, header }) => [field.name, literal({ header })])),
      result: shape(method.result),
      views: method.views && entriesLiteral(method.views.map(({ name, type }) => [name, shape(type)])),
      streamingPayload: shape(method.streamingPayload),
      streamingResult: shape(method.streamingResult),
      errors: errors.length > 0 ? arrayLiteral(errors) : undefined,
      security: printSecurity(file, method.security),
      idempotent: method.idempotent ? "true" : undefined,
      idempotencyKey: optionalLiteral(method.idempotencyKey),
      paginate: optionalLiteral(method.paginate),
      timeout: optionalLiteral(method.timeout),
    }),
  );
  // Under a key such as `toString` the compiler expects Object's own member, and would widen the literal types.
  return method.name in Object.prototype ? `${entry} satisfies ${file.type(internal("shared", "MethodSpec"))}` : entry;
}

/** `methods.ts`: a descriptor of each method of a service, which the server, the clients and the CLI share. */
export function emitMethods(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  const { name } = serviceDescriptor(service);
  return emitModule(servicePath(service, "methods"), options, [name], (file) => {
    const methods = service.methods.map((method) => printMethod(file, api, method));
    const type = file.type(internal("shared", "ServiceDescriptor"));
    const describe = `/* @__PURE__ */ ${file.value(internal("shared", "describeService"))}`;
    const head = `export const ${name}: ${type} = ${describe}(${literal(service.name)}, {`;
    return [`${tall(head, methods, "}")});`];
  });
}
