/** Where a DSL function was called. The engine formats the stack only when a diagnostic reads it. */
export interface Site {
  readonly stack?: string;
}

/** What every DSL function returns. Its members are private to goats. */
export interface Declaration<Kind extends string> {
  readonly kind: Kind;
  readonly name: string;
  readonly options: unknown;
  readonly site: Site;
}

type DslFunction = (...args: never[]) => unknown;

export function callSite(callee: DslFunction): Site {
  const site = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(site, callee);
  Error.stackTraceLimit = limit;
  return site;
}

export function declare<Kind extends string>(
  kind: Kind,
  name: string,
  options: unknown,
  callee: DslFunction,
): Declaration<Kind> {
  return Object.freeze({ kind, name, options, site: callSite(callee) });
}
