import { Check } from "../../validate/check.js";
import { Misfit } from "../../wire/convert.js";
import { own, pathText } from "../../wire/values.js";
import type { PerView, ServedMethod } from "../served.js";
import type { Settings } from "../settings.js";

function ofView<T>(functions: PerView<T> | undefined, view: string | undefined): T | undefined {
  return (view === undefined || !functions ? functions : own(functions, view)) as T | undefined;
}

function broken({ binding }: ServedMethod, problem: string): Error {
  return new TypeError(`${binding.service}.${binding.method} returned what its design does not allow: ${problem}`);
}

/** The wire form of a result or a message, with only its designed fields. Throws where it breaks the design. */
export function wireResult(method: ServedMethod, settings: Settings, value: unknown, view?: string): unknown {
  let wire: unknown;
  try {
    wire = ofView(method.encode, view)?.(value);
  } catch (error) {
    throw error instanceof Misfit ? broken(method, error.describe("result")) : error;
  }
  if (!settings.validateResults) return wire;
  const check = new Check(settings.limits.issues, settings.refinements);
  ofView(method.readResult, view)?.(wire, check);
  if (check.count === 0) return wire;
  const problems = check.problems.map(({ path, text, message }) => `${pathText("result", path)} ${message ?? text}`);
  throw broken(method, problems.join("; "));
}

/** The view that a service chose, and its value. */
export function openView(method: ServedMethod, result: unknown): { view: string; value: unknown } {
  const views = method.binding.views ?? {};
  const { view, value } = (result ?? {}) as { view?: unknown; value?: unknown };
  if (typeof view === "string" && Object.hasOwn(views, view)) return { view, value };
  throw broken(method, `result must be { view, value }, with one of the views ${Object.keys(views).join(", ")}`);
}
