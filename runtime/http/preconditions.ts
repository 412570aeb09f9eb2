// Entity tags, compared as RFC 9110 says in sections 8.8.3 and 13.
import type { Context } from "../context.js";
import { ServiceError } from "../errors/service-error.js";
import { isRequestContext } from "./request-context.js";
import { refuseUnknown } from "../options.js";

/** Whether `If-None-Match` names a tag. A weak tag equals the strong one with its text. */
export function matchesWeakly(header: string, tag: string): boolean {
  return header.trim() === "*" || header.match(/"[^"]*"/g)?.includes(tag.replace(/^W\//, "")) === true;
}

/** Whether `If-Match` names a tag. A weak tag equals none. */
export function matchesStrongly(header: string, tag: string): boolean {
  return header.trim() === "*" || (!tag.startsWith("W/") && header.match(/(?:W\/)?"[^"]*"/g)?.includes(tag) === true);
}

interface Preconditions {
  /** The resource's tag now, with or without its quotes. Undefined where the resource does not exist. */
  readonly etag: string | undefined;
  /** Refuses a call that has neither `If-Match` nor `If-None-Match: *`. */
  readonly required?: boolean | undefined;
}

function quotedTag(etag: unknown): string {
  const tag = typeof etag === "string" && !etag.endsWith('"') ? `"${etag}"` : etag;
  if (typeof tag === "string" && /^(W\/)?"[!#-~\x80-\xff]*"$/.test(tag)) return tag;
  throw new TypeError('checkPreconditions takes as etag a string with no spaces or inner quotes, such as "v7".');
}

function ifMatchProblem(header: string, tag: string | undefined): string | undefined {
  if (tag === undefined) return "the resource does not exist, so If-Match cannot hold";
  if (matchesStrongly(header, tag)) return undefined;
  if (!header.includes('"')) return "If-Match takes the ETag in double quotes";
  if (matchesWeakly(header, tag)) return "If-Match cannot hold for a weak ETag, one that starts with W/";
  return "the resource has changed; read it again, and send its new ETag in If-Match";
}

function failed(message: string): ServiceError {
  return new ServiceError("precondition_failed", message, { status: 412 });
}

/**
 * Throws a 412 where the call's `If-Match` or `If-None-Match` does not hold, and a 428 where one is required and missing.
 *
 * @example checkPreconditions(ctx, { etag: `v${invoice.version}`, required: true });
 */
export function checkPreconditions(ctx: Context, preconditions: Preconditions): void {
  refuseUnknown("checkPreconditions", preconditions, ["etag", "required"]);
  const tag = preconditions.etag === undefined ? undefined : quotedTag(preconditions.etag);
  const [ifMatch, ifNoneMatch] = [ctx.header?.("if-match"), ctx.header?.("if-none-match")];
  if (preconditions.required && ifMatch === undefined && ifNoneMatch?.trim() !== "*") {
    const message = "send the resource's ETag in If-Match, or If-None-Match: * to create it";
    throw new ServiceError("precondition_required", message, { status: 428 });
  }
  const problem = ifMatch === undefined ? undefined : ifMatchProblem(ifMatch, tag);
  if (problem) throw failed(problem);
  // On a read, If-None-Match asks for a 304, which etag() sends.
  if (isRequestContext(ctx) && ["GET", "HEAD"].includes(ctx.request.method)) return;
  if (ifNoneMatch !== undefined && tag !== undefined && matchesWeakly(ifNoneMatch, tag)) {
    throw failed(
      ifNoneMatch.trim() === "*" ? "the resource exists already" : "If-None-Match names the resource's ETag",
    );
  }
}
