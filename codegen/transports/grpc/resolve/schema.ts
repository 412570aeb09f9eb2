// The messages that stand by themselves: each method's request and response, and the details of its errors.
import { grpcPath, type DesignedError } from "../../../model/api.js";
import { type ProtoPackage, type ProtoRpc, type ProtoSchema } from "../../../model/protobuf.js";
import { messagePayload } from "../../../model/params.js";
import type { NamedTypes, Type } from "../../../model/types.js";
import { isOmittable } from "../../../model/walk.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { cached, compact, sortedBy } from "../../../resolve/plain-data.js";
import { mergeViews } from "./goa-views.js";
import { formWords, Layout, type Draft } from "./layout.js";
import { itemType, liveFields, lockedName, printLock, readLock, type Locked, type LockedPackage } from "./lock.js";
import { messageNames, type Carried, type GrpcScope, type PackagePlan } from "./mapping.js";
import { pascalCase, snakeCase } from "./names.js";
import { inside, open, type Site } from "./sites.js";
import { objectSlots, wholeSlot, type Slot } from "./slots.js";

type Contents = Pick<Draft, "form" | "slots">;

const nothing: Type = { kind: "object", fields: [], rest: "drop" };

/** An object's fields are the message's own, or the value is its field 1. The lock's form wins over the usual one. */
function contentsOf(site: Site, old: Locked | undefined, types: NamedTypes, isFlat = site.isGoa): Contents {
  if (site.type === nothing) return { form: "empty", slots: [] };
  const opened = open(site, types);
  const { type } = opened;
  if (type.kind === "object" && !opened.withNull) {
    // Callers that send an empty message can go on, where no field is required.
    const wasEmpty = old !== undefined && type.fields.every(isOmittable);
    const flattens = liveFields(old).length > 0 ? old?.form === "object" : isFlat || wasEmpty || !opened.isNamed;
    if (flattens) return { form: "object", slots: objectSlots(opened, type) };
  }
  const name = site.type.kind === "ref" ? snakeCase(site.type.name, "type") : "value";
  return { form: "wrapper", slots: [wholeSlot(site, name)] };
}

function addRoot(layout: Layout, draft: Omit<Draft, "old" | "docs"> & Partial<Pick<Draft, "docs">>, at: At): void {
  const { name: message, form, stream, slots } = draft;
  const old = layout.old.get(message);
  const report = (from: string, to: string): void => at.report("proto-message-changed", { message, from, to });
  const isReformed = old && form !== "empty" && old.form !== form && slots.length > 0 && liveFields(old).length > 0;
  if (old && old.stream !== stream) report(stream ? "one message" : "a stream", stream ? "a stream" : "one message");
  else if (isReformed) report(formWords[old.form], formWords[form]);
  layout.addMessage({ docs: {}, ...draft, old });
}

function addRequest(layout: Layout, { method, request: name, at }: Carried, types: NamedTypes): void {
  const { streamingPayload, grpc } = method;
  // A payload that is all metadata is still an object, and still starts a stream.
  const payload = method.payload && (messagePayload(method) ?? { ...nothing });
  const isGoa = grpc.style === "goa";
  const stem = isGoa ? pascalCase(grpc.name, "") : pascalCase(method.typeName, "Call");
  const slot = payload ? "payload" : "streamingPayload";
  const site: Site = { type: payload ?? streamingPayload ?? nothing, source: name, stem, isGoa, at: at.child(slot) };
  const part = (key: string, role: string, option: string, type: Type): Slot => ({
    key: `(${option})`,
    name: key,
    role: { kind: "case", name: role },
    site: inside({ ...site, at }, type, `.${option}`, pascalCase(role, ""), option),
    presence: "item",
    isWrapped: isGoa,
  });
  const contents: Contents =
    payload && streamingPayload
      ? {
          form: "frame",
          slots: [
            part("initial_payload", "payload", "payload", payload),
            part("stream_item", "message", "streamingPayload", streamingPayload),
          ],
        }
      : contentsOf(site, layout.old.get(name), types);
  addRoot(layout, { name, source: name, isShared: false, ...contents, ...(streamingPayload && { stream: true }) }, at);
}

function addResponse(layout: Layout, { method, response: name, at }: Carried, types: NamedTypes): void {
  const { views, streamingResult, grpc } = method;
  const isGoa = grpc.style === "goa";
  const stem = `${isGoa ? pascalCase(grpc.name, "") : pascalCase(method.typeName, "Call")}Result`;
  const place = at.child(streamingResult ? "streamingResult" : "result");
  const type = views && isGoa ? mergeViews(views, types, place) : (streamingResult ?? method.result ?? nothing);
  const site: Site = { type, source: name, stem, isGoa, at: place };
  const cases = (isGoa ? undefined : views)?.map((view): Slot => ({
    key: lockedName(view.name),
    name: snakeCase(view.name, "view"),
    role: { kind: "case", name: view.name },
    site: inside(site, view.type, `(${view.name})`, pascalCase(view.name, "View"), view.name),
    presence: "item",
  }));
  const contents: Contents = cases ? { form: "views", slots: cases } : contentsOf(site, layout.old.get(name), types);
  addRoot(layout, { name, source: name, isShared: false, ...contents, ...(streamingResult && { stream: true }) }, at);
}

function addDetail(
  layout: Layout,
  error: DesignedError,
  type: Type,
  { method, at: from }: Carried,
  types: NamedTypes,
): string {
  const isGoa = method.grpc.style === "goa";
  const stem = pascalCase(error.className, "Status");
  const source = `error ${error.className}${isGoa ? " (goa)" : ""}`;
  let name = stem;
  for (let suffix = 2; !layout.reserve(name, source); suffix++) name = `${stem}${suffix}`;
  const at = from.child("errors").child(error.name);
  const contents = contentsOf({ type, source, stem: name, isGoa, at }, layout.old.get(name), types);
  addRoot(layout, { name, source, isShared: true, docs: compact({ description: error.description }), ...contents }, at);
  return name;
}

function addRpcs(layout: Layout, { carried }: PackagePlan, types: NamedTypes): Map<string, ProtoRpc> {
  const detailNames = new Map<string, string>();
  const rpcs = carried.map((each): [string, ProtoRpc] => {
    const { method, request, response } = each;
    addRequest(layout, each, types);
    addResponse(layout, each, types);
    const details = method.errors.flatMap((error) => {
      const type = error.meta ?? error.body;
      const key = `${error.className} ${method.grpc.style ?? ""}`;
      return type
        ? [[error.name, cached(detailNames, key, () => addDetail(layout, error, type, each, types))] as const]
        : [];
    });
    return [grpcPath(method.grpc), { request, response, details: new Map(details) }];
  });
  return new Map(rpcs);
}

/** The other style has other names for a method's messages, so they would be numbered anew under the same path. */
function checkStyles({ carried }: PackagePlan, old: LockedPackage): void {
  // What a field refers to is a named type, whatever it is called.
  const inUse = new Set([
    ...carried.flatMap(({ request, response }) => [request, response]),
    ...[...old.values()].flatMap(({ fields }) => fields.map(itemType)),
  ]);
  for (const { method, request, at } of carried) {
    if (old.has(request)) continue;
    const isGoa = method.grpc.style === "goa";
    const [from, to] = isGoa ? ["the usual style", "Goa's style"] : ["Goa's style", "the usual style"];
    for (const message of messageNames(method.grpc, !isGoa)) {
      if (!inUse.has(message) && liveFields(old.get(message)).length > 0)
        at.report("proto-message-changed", { message, from, to });
    }
  }
}

/** Undefined for a design with no gRPC, whose lock is not even read. */
export function resolveProtobuf(
  scope: GrpcScope,
  lockText: string | undefined,
  types: NamedTypes,
  at: At,
): ProtoSchema | undefined {
  if (scope.packages.size === 0) return undefined;
  const old = readLock(lockText);
  if ("problem" in old) {
    at.report("invalid-lock", old);
    return undefined;
  }
  const lock = new Map(old);
  const packages = sortedBy(scope.packages, ([name]) => name).map(([name, plan]): ProtoPackage => {
    const reserved = plan.carried.flatMap(({ method, request, response }) => [method.grpc.service, request, response]);
    const layout = new Layout(old.get(name) ?? new Map(), reserved, types);
    checkStyles(plan, layout.old);
    const rpcs = addRpcs(layout, plan, types);
    lock.set(name, layout.finish());
    return { name, options: plan.options, definitions: layout.definitions, rpcs };
  });
  return { packages, lock: printLock(lock) };
}
