// Each HTTP route of a contract, with the generated client and validators that write and judge its messages.
import { emitShared } from "../../codegen/emit/core.js";
import { emitModule } from "../../codegen/emit/module.js";
import { rootFunction, rootsOf, type Root } from "../../codegen/emit/roots.js";
import { emitValidators } from "../../codegen/emit/validators/validators.js";
import { hasHttp, withMethods, type Api, type DesignedError, type HttpApi } from "../../codegen/model/api.js";
import type { HttpMethod, Method, Service } from "../../codegen/model/api.js";
import type { Route } from "../../codegen/model/http.js";
import { arrayLiteral } from "../../codegen/print/literals.js";
import { closuresOf } from "../../codegen/resolve/design-steps.js";
import { outline } from "../../codegen/resolve/outline.js";
import { emitClient } from "../../codegen/targets/client/client.js";
import { callOfKey, type CallOf } from "../../runtime/client/method.js";
import type { HttpCall } from "../../runtime/http/client/call.js";
import { Check, type Problem, type Reader } from "../../runtime/validate/check.js";
import type { Refinement } from "../../runtime/validate/refinement.js";
import { emitOptions, runInMemory } from "../mock/load-generated.js";

/** The checks that cannot be trusted for an operation, because its document says more than a design can. */
export interface Losses {
  readonly validInput: boolean;
  readonly invalidInput: boolean;
  readonly security: boolean;
  readonly response: (status: number, isDesigned: boolean) => boolean;
  readonly notes: readonly string[];
}

export interface Contract {
  readonly api: Api;
  readonly design: unknown;
  /** Set where the design was imported. */
  readonly document?: {
    /** What the design puts before the document's paths. */
    readonly basePath: string;
    readonly lossesOf: (route: Route) => Losses;
    readonly leftOut: readonly { readonly name: string; readonly reason: string }[];
  };
}

export interface Operation {
  /** `storage.show` */
  readonly name: string;
  /** `GET /bottles/{id}` */
  readonly title: string;
  readonly api: Api;
  readonly method: HttpMethod;
  readonly route: Route;
  /** The client's call of this route, with no payload or options yet. */
  readonly call: HttpCall;
  /** Set for a document's operation. */
  readonly losses: Losses | undefined;
  /** These give the first problem of a value in its wire form. The first throws where a closure does. */
  readonly checkPayload: (wire: unknown) => Problem | undefined;
  readonly checkResult: (wire: unknown, view: string | undefined) => Problem | undefined;
  readonly checkError: (wire: unknown, error: DesignedError) => Problem | undefined;
}

interface Loaded {
  readonly createClient: (options: object) => Record<string, Record<string, { [callOfKey]: CallOf }>>;
  readonly readers: readonly Reader[];
}

/** The API without what other transports and files add, so that none of their packages is needed. */
export function httpOnly({ mcp, protobuf, ...api }: Api): HttpApi {
  const services = withMethods(api, hasHttp).services.map((service) => ({
    ...service,
    staticRoutes: [],
    methods: service.methods.map(({ jsonrpc, grpc, mcp, ...method }) => ({ ...method, clientInterceptors: [] })),
  }));
  return { ...api, services, webhooks: [] };
}

export function closuresIn({ api, design }: Contract): readonly Refinement[] {
  return api.fingerprint === undefined ? [] : closuresOf(outline(design));
}

/** Servers never validate errors, so these get their validators as the results of a service that is only emitted. */
function errorService(
  api: Api,
  service: Service,
  { payload, views, streamingPayload, streamingResult, ...like }: Method,
): Service {
  const methods = api.errors.flatMap(({ className, body, meta }) => {
    const result = body ?? meta;
    return result ? [{ ...like, name: className, typeName: className, result }] : [];
  });
  return { ...service, typeName: "", slug: "_errors", methods };
}

export async function loadOperations(contract: Contract): Promise<Operation[]> {
  const api = httpOnly(contract.api);
  const first = api.services.find(({ methods }) => methods.length > 0);
  if (!first) return [];
  const errors = errorService(api, first, first.methods[0] as Method);
  const services = [...api.services, errors];
  const rooted = services.flatMap((service) => rootsOf(service, api.types).map((roots) => ({ service, ...roots })));
  const roots = rooted.flatMap(({ service, payload, result }) =>
    [...payload, ...result].map((root) => ({ service, root })),
  );
  const list = emitModule("readers.ts", emitOptions, ["readers"], (file) => [
    `export const readers = ${arrayLiteral(roots.map(({ service, root }) => file.value(rootFunction(service, "validators", root))))};`,
  ]);
  const { createClient, readers } = await runInMemory<Loaded>(
    'export { createClient } from "./client.ts"; export { readers } from "./readers.ts";',
    [
      ...emitShared(api, emitOptions),
      ...emitClient(api, emitOptions),
      ...emitValidators({ ...api, services }, emitOptions),
      ...list,
    ],
  );

  const readerOf = new Map(roots.map(({ root }, index) => [root, readers[index]]));
  const closures = closuresIn(contract);
  const problemsOf = (root: Root | undefined, wire: unknown, isResult: boolean): Problem[] => {
    const check = Object.assign(new Check(100, closures), { isResult });
    if (root) readerOf.get(root)?.(wire, check);
    return check.problems;
  };
  // A document's integers do not end at 2^53.
  const isBreach = ({ text }: Problem): boolean => !(contract.document && text.startsWith("must be within ±"));
  const checkSent = (root: Root | undefined, wire: unknown): Problem | undefined => {
    try {
      return problemsOf(root, wire, true).find(isBreach);
    } catch {
      return { path: [], name: "invalid_value", text: "makes a closure of the design throw", message: undefined };
    }
  };
  const errorRoots = new Map(
    rooted.filter(({ service }) => service === errors).map((each) => [each.method.name, each.result[0]]),
  );
  const client = createClient({ url: "http://localhost" });

  return rooted.flatMap(({ service, method, payload, result }) => {
    if (service === errors || !hasHttp(method)) return [];
    const call = client[service.name]?.[method.name]?.[callOfKey]([]) as HttpCall;
    return method.http.routes.map((route, index): Operation => ({
      name: `${service.name}.${method.name}`,
      title: `${route.verb} ${route.path}`,
      api,
      method,
      route,
      call: { ...call, descriptor: { ...call.descriptor, routes: call.descriptor.routes.slice(index, index + 1) } },
      losses: contract.document?.lossesOf(route),
      checkPayload: (wire) => problemsOf(payload[0], wire, false)[0],
      checkResult: (wire, view) =>
        checkSent(
          result.find((root) => root.view === view),
          wire,
        ),
      checkError: (wire, error) => checkSent(errorRoots.get(error.className), wire),
    }));
  });
}
