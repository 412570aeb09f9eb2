import { report } from "../../endpoint/report.js";
import type { ServiceError } from "../../errors/service-error.js";
import { standardBody } from "../../errors/standard-body.js";
import type { Values } from "../../wire/values.js";
import { errorParts } from "../encode/error-response.js";
import type { RequestContext } from "../request-context.js";

/** Tells the log and `onError` of a failure in mid-stream, and gives the JSON of its `ErrorReport`. */
export function errorReport(thrown: unknown, ctx: RequestContext): { error: ServiceError; json: string } {
  const { headers, body, error } = report(thrown, ctx, (failure) => ({
    ...errorParts(failure, ctx),
    error: failure.error,
  }));
  const standard = standardBody(error, undefined, ctx.settings.isProblemFormat);
  const sent = body === undefined ? undefined : (JSON.parse(body) as Values | null);
  // A cookie is not for a page's scripts to read.
  const others = Object.entries({ ...ctx.request.target.headers, ...headers }).filter(
    ([name]) => !/^(content-type|goa-error|goa-attribute-.*|set-cookie)$/.test(name),
  );
  const whole = {
    ...(sent?.id === error.id && !("body" in error) ? sent : { ...standard, body: sent }),
    status: error.status,
    headers: others.length > 0 ? Object.fromEntries(others.map(([name, value]) => [name, String(value)])) : undefined,
  };
  return { error, json: JSON.stringify(whole) };
}
