import { report, type Failure } from "../../endpoint/report.js";
import type { ServiceError } from "../../errors/service-error.js";
import { standardBody } from "../../errors/standard-body.js";
import type { Values } from "../../wire/values.js";
import { writeFailure } from "../encode/error-response.js";
import type { RequestContext } from "../request-context.js";

/** A message is JSON, whatever media types the error has as a response. */
function asJson({ design, ...failure }: Failure): Failure {
  const { content: _content, ...plain } = design ?? {};
  return { ...failure, design: design && (plain as typeof design) };
}

/** Tells the log and `onError` of a failure in mid-stream, and gives the JSON of its `ErrorReport`. */
export function errorReport(thrown: unknown, ctx: RequestContext): { error: ServiceError; json: string } {
  const { status, headers, body, error } = report(thrown, ctx, (failure) => writeFailure(asJson(failure), ctx));
  const standard = standardBody(error, undefined, ctx.settings.isProblemFormat);
  const sent = typeof body === "string" ? (JSON.parse(body) as Values | null) : undefined;
  // A cookie is not for a page's scripts to read.
  const others = Object.entries(headers).filter(
    ([name]) => !/^(content-type|goa-error|goa-attribute-.*|set-cookie)$/.test(name),
  );
  const whole = {
    ...(sent?.id === error.id && !("body" in error) ? sent : { ...standard, body: sent }),
    status,
    headers: others.length > 0 ? Object.fromEntries(others.map(([name, value]) => [name, String(value)])) : undefined,
  };
  return { error, json: JSON.stringify(whole) };
}
