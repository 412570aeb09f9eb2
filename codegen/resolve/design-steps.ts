// Runs a design's transforms, pipes, codecs and catches. Generated servers load this module, so it imports nothing.
import type { Outline, Refinement } from "./outline.js";
import type { Definition, ZodCheck, ZodSchema } from "./types/zod.js";

interface Issue {
  readonly code?: string;
  readonly path?: readonly PropertyKey[];
  readonly input?: unknown;
}

interface Payload {
  value: unknown;
  issues: Issue[];
}

type Run = (payload: Payload) => unknown;

/** What Zod itself would say, for an issue that the design has no words for. */
function detailOf(issue: Issue): string | undefined {
  const shared = globalThis as { __zod_globalConfig?: { localeError?: (issue: Issue) => unknown } };
  const detail = shared.__zod_globalConfig?.localeError?.(issue);
  return typeof detail === "string" ? detail : undefined;
}

/** Gives a promise where a closure returned one, so that the caller can refuse it. */
function running(schema: unknown, direction?: "backward"): Run {
  return (payload) => {
    // Zod copies this to set `skipChecks`, which is many times quicker where the key is there already.
    const context = { async: false, direction, skipChecks: false } as const;
    const outcome = (schema as ZodSchema)._zod.run?.({ value: payload.value, issues: [] }, context);
    if (!outcome || outcome instanceof Promise) return outcome;
    payload.value = outcome.value;
    payload.issues = outcome.issues;
    return undefined;
  };
}

/** What a pipe does once its input is valid. */
function piping({ transform, out }: Definition): Run {
  const finish = running(out);
  if (!transform) return finish;
  return (payload) => {
    payload.value = transform(payload.value, payload);
    if (payload.value instanceof Promise) return payload.value;
    return payload.issues.length === 0 ? finish(payload) : undefined;
  };
}

function ownStep(owner: ZodSchema | ZodCheck): Run {
  const { def } = owner._zod;
  switch (def.type) {
    case "pipe":
      return (def.in as ZodSchema)._zod.def.type === "transform" && !def.transform ? running(def.in) : piping(def);
    case "catch":
      return (payload) => {
        const { value, issues } = payload;
        payload.value = def.catchValue?.({ value, issues, input: value, error: { issues: [] } });
      };
    case "default":
    case "prefault":
      return (payload) => {
        if (payload.value === undefined) payload.value = def.defaultValue;
      };
    case "custom":
      return (payload) => {
        const { buffer, byteOffset, byteLength } = payload.value as Uint8Array;
        payload.value = Buffer.from(buffer, byteOffset, byteLength);
      };
    default:
      return (payload) => (owner as ZodCheck)._zod.check(payload);
  }
}

/** A step has the form of a refinement that replaces the value. Its other parts are the runtime's `StepPart`s. */
function designStep(owner: ZodSchema | ZodCheck): Refinement {
  const part = (run: Run): Refinement => ({ _zod: { check: run }, detailOf });
  const { def } = owner._zod;
  return {
    ...part(ownStep(owner)),
    parts: {
      // A Buffer is bytes already, and Zod would refuse other bytes.
      whole: part(def.type === "custom" ? ownStep(owner) : running(owner)),
      reverse: part(running(owner, "backward")),
      output: part(running(def.out)),
    },
  };
}

/** All that generated code calls by number. Steps come last, so that they move no refinement. */
export function closuresOf({ refinements, steps }: Outline): Refinement[] {
  return [...refinements.values(), ...Array.from(steps.values(), designStep)];
}
