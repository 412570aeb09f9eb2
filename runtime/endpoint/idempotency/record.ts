// What a store keeps for a key. Rows outlive a release, so a change to this form needs a new `version`.
import { designedError, type ErrorDesign } from "../../errors/designed-error.js";
import { copyError } from "../../errors/fault.js";
import { ServiceError } from "../../errors/service-error.js";
import { convert, ShapeError } from "../../wire/convert.js";
import { isOneValue } from "../../wire/json-scan.js";
import { parseOwnJson } from "../../wire/json.js";
import type { MethodDescriptor } from "../descriptor.js";
import { jsonOf, type Encoded } from "../encode.js";
import type { Failure } from "../report.js";

const version = 1;

type ErrorFields = "name" | "id" | "message" | "status" | "temporary" | "timeout" | "fault" | "issues" | "headers";

interface StoredError extends Pick<ServiceError, ErrorFields> {
  /** Its `meta` or its `body`, in the wire form. */
  readonly data?: unknown;
  /** Without its shapes. It stands in for a class that the method does not list, or that has changed since. */
  readonly design?: ErrorDesign | undefined;
}

interface StoredResult {
  readonly result: unknown;
  /** The hash of the result's shape, where the result is stored just as it is sent. */
  readonly shape?: string;
  /** Not stored: the text of `result`, which is then parsed only for what needs the value. */
  readonly json?: string;
}

export type Outcome = StoredResult | { readonly error: StoredError };

export interface KeyRecord {
  /** Of the payload. */
  readonly fingerprint: string;
  /** Random for each claim. */
  readonly holder: string;
  /** Absent while the call runs. */
  readonly outcome?: Outcome;
}

/** An outcome is written at once: it may hold the service's own objects, which an interceptor may yet change. */
export function writeOutcome(outcome: Outcome): string {
  return JSON.stringify(outcome);
}

/** The same for a result that is JSON already. */
export function writeEncoded(encoded: Encoded, shape: string): string {
  const [view, json] = [encoded.view, jsonOf(encoded)];
  const result = view === undefined ? json : `{"view":${JSON.stringify(view)},"value":${json}}`;
  return `{"shape":"${shape}","result":${result}}`;
}

export function readEncoded(stored: StoredResult, { views, result: shape }: MethodDescriptor): Encoded {
  if (views) {
    const { view, value } = stored.result as { view: string; value: unknown };
    return { wire: value, view, value: undefined, json: undefined };
  }
  return {
    get wire(): unknown {
      return shape && stored.result;
    },
    view: undefined,
    value: undefined,
    json: stored.json,
  };
}

/** `outcome` is what `writeOutcome` gave. */
export function writeRecord({ fingerprint, holder }: KeyRecord, outcome?: string): string {
  const claim = JSON.stringify({ version, fingerprint, holder });
  return outcome === undefined ? claim : `${claim.slice(0, -1)},"outcome":${outcome}}`;
}

/** How a row starts that holds what `writeEncoded` gave. */
const encodedHead =
  /^\{"version":1,"fingerprint":"([^"\\]*)","holder":"([^"\\]*)","outcome":\{"shape":"([^"\\]*)","result":/;

export function readRecord(text: string): KeyRecord {
  const [head, fingerprint = "", holder = "", shape = ""] = encodedHead.exec(text) ?? [];
  const json = head && text.endsWith("}}") ? text.slice(head.length, -2) : "";
  // A store may have cut the row, or added to it.
  if (isOneValue(json)) {
    let parsed: unknown;
    const outcome = {
      shape,
      json,
      get result(): unknown {
        return (parsed ??= parseOwnJson(json));
      },
    };
    return { fingerprint, holder, outcome };
  }
  const record = parseOwnJson(text) as KeyRecord & { version: unknown };
  if (record.version === version) return record;
  throw new TypeError(`A stored key has the format ${String(record.version)}, and this release reads ${version}.`);
}

export function storedError({ error, design, data }: Failure): StoredError {
  const { name, id, message, status, temporary, timeout, fault, issues } = error;
  const headers = Object.fromEntries(Object.entries(error.headers).filter(([key]) => !/^set-cookie$/i.test(key)));
  const loose =
    design && ({ ...design, meta: design.meta && "unknown", body: design.body && "unknown" } as ErrorDesign);
  return { name, id, message, status, temporary, timeout, fault, issues, headers, data, design: loose };
}

/** The error again, of its generated class where that still fits, since interceptors may test for it. */
export function restoredError({ data, design, ...fields }: StoredError, { errors }: MethodDescriptor): ServiceError {
  const plain = (meta?: unknown): ServiceError => new ServiceError(fields.name, fields.message, { ...fields, meta });
  if (!design) return plain(data);
  const instanceOf = (Designed: { readonly design: ErrorDesign; readonly prototype?: unknown }): ServiceError => {
    const shape = Designed.design.body ?? Designed.design.meta;
    const value = shape && convert(data, shape, "read");
    const error = Designed.design.body ? copyError(plain(), { body: value } as object) : plain(value);
    return Object.setPrototypeOf(error, Designed.prototype as object) as ServiceError;
  };
  try {
    const listed = errors?.find((each) => each.design.name === design.name);
    if (listed) return instanceOf(listed);
  } catch (problem) {
    if (!(problem instanceof ShapeError)) throw problem;
  }
  return instanceOf(designedError(design));
}
