import { promised } from "../async.js";
import { isRecord, own, type Values } from "../wire/values.js";
import { throwIfOverdue, type Endpoint, type StreamingInput, type TypedEndpoint } from "./endpoint.js";
import type { Call, InterceptorDesign } from "./interceptor-call.js";
import { mapMessages, mapViewedMessages } from "./streams/map-messages.js";
import type { ServedMethod } from "./procedure.js";
import { resultJson } from "./result-json.js";

/** What makes a method's input or result more than a plain value. */
export interface Traits {
  readonly views?: boolean;
  readonly streamingPayload?: boolean;
  readonly streamingResult?: boolean;
  /** Payload fields that the method needs and an interceptor may leave unwritten, so `undefined` keeps them. */
  readonly required?: readonly string[];
  readonly convert?: ServedMethod["convert"];
}

type Mapper = (message: unknown) => unknown;
type Implementation = (
  call: Call<Values, unknown, Mapper, Mapper>,
  next: (writes?: Values) => Promise<unknown>,
) => unknown;

interface Viewed {
  readonly view: string;
  readonly value: object;
}

/** Rides on a viewed result while an interceptor sees its bare value, and survives `{ ...result }`. */
const chosenView = Symbol("view");

function pick(source: unknown, fields: readonly string[] = []): Values {
  const picked: Values = {};
  if (!isRecord(source)) return picked;
  for (const field of fields) {
    const value = own(source, field);
    if (value !== undefined) picked[field] = value;
  }
  return picked;
}

/** Writing `undefined` removes a field: else the caller's own value would pass for the interceptor's. */
function withWrites(payload: unknown, writes: Values | undefined, fields: readonly string[], traits: Traits): Values {
  const written = { ...(payload as Values), ...pick(writes, fields) };
  for (const field of fields) {
    const isRemoved = writes && Object.hasOwn(writes, field) && writes[field] === undefined;
    if (isRemoved && !traits.required?.includes(field)) Reflect.deleteProperty(written, field);
  }
  return written;
}

/** An instance of a class goes as it is, since a copy would lose its getters. */
function marked(value: object, view: string): object {
  return Object.getPrototypeOf(value) === Object.prototype ? { ...value, [chosenView]: view } : value;
}

function unmarked(result: unknown, view: string): Viewed {
  if (!(chosenView in Object(result))) return { view, value: result as object };
  const { [chosenView]: kept, ...value } = result as { [chosenView]: string };
  return { view: kept, value };
}

/** `unwritten` names the fields of the result that this interceptor and those around it write. */
function wrap(
  inner: Endpoint,
  design: InterceptorDesign,
  run: Implementation,
  traits: Traits,
  unwritten: readonly string[],
): Endpoint {
  const opensViews = traits.views && design.seesResult;
  // Not async: each promise on the way is a cost to every call.
  return (input, ctx) => {
    const payload = traits.streamingPayload ? (input as StreamingInput).payload : input;
    const incoming: Mapper[] = [];
    const outgoing: Mapper[] = [];
    let view = "default";
    let isOpen = false;

    const proceed = (writes?: Values): unknown => {
      throwIfOverdue(ctx);
      isOpen = true;
      let written = design.writePayload ? withWrites(payload, writes, design.writePayload, traits) : payload;
      if (traits.streamingPayload) {
        written = {
          payload: written,
          messages: incoming.reduce<unknown>(mapMessages, (input as StreamingInput).messages),
        };
      }
      const result = inner(written, ctx);
      if (!opensViews) return result;
      return Promise.resolve(result as Viewed).then((viewed) => marked(viewed.value, (view = viewed.view)));
    };

    const result = run(
      {
        service: ctx.service,
        method: ctx.method,
        ctx,
        auth: (ctx as { auth?: unknown }).auth,
        payload: pick(payload, design.readPayload),
        respond: (answer) => Promise.resolve(answer as never),
        encode: (answer) =>
          resultJson(opensViews ? unmarked(answer, view) : answer, ctx, unwritten, "write", traits.convert),
        decode(json) {
          const answer = resultJson(json, ctx, unwritten, "read", traits.convert) as Viewed;
          return opensViews ? marked(answer.value, answer.view) : answer;
        },
        mapStreamingPayload(map) {
          if (isOpen && traits.streamingPayload) {
            throw new TypeError(`The interceptor ${design.name} must call mapStreamingPayload before next.`);
          }
          incoming.push(map);
        },
        mapStreamingResult: (map) => outgoing.push(map),
      },
      (writes) => promised(proceed, writes),
    );

    if (traits.streamingResult)
      return Promise.resolve(result).then((source) =>
        outgoing.reduce(traits.views ? mapViewedMessages : mapMessages, source),
      );
    return opensViews ? Promise.resolve(result).then((value) => unmarked(value, view)) : result;
  };
}

function implementationOf(name: string, implementations: object | undefined): Implementation {
  const run = (implementations as Values | null | undefined)?.[name];
  if (typeof run !== "function" || run === (Object.prototype as Values)[name]) {
    const quoted = JSON.stringify(name);
    throw new TypeError(
      `The design has an interceptor ${quoted}. Add a function ${quoted} to the option interceptors.`,
    );
  }
  return (run as Implementation).bind(implementations);
}

/** Wraps an endpoint in its interceptors, the first outermost. */
export function intercept(
  endpoint: TypedEndpoint,
  designs: readonly InterceptorDesign[],
  implementations: object | undefined,
  traits: Traits = {},
): Endpoint {
  return designs.reduceRight((inner, design, index) => {
    const unwritten = designs.slice(0, index + 1).flatMap(({ writeResult = [] }) => writeResult);
    return wrap(inner, design, implementationOf(design.name, implementations), traits, unwritten);
  }, endpoint as Endpoint);
}
