// A call's outcome, written for a model to read.
import type { CallToolResult, ContentBlock } from "@modelcontextprotocol/server";
import type { MaybePromise } from "../async.js";
import type { Encoded } from "../endpoint/encode.js";
import { errorBody, messageOf, type Failure } from "../endpoint/report.js";
import type { ServerContext } from "../endpoint/server-context.js";
import type { Issue } from "../errors/service-error.js";
import type { MountedCall } from "../http/rpc.js";
import { isRecord, own, pathText } from "../wire/values.js";
import type { Tool } from "./design.js";
import { detachFiles, readFiles } from "./files.js";

const textBlock = (text: string): ContentBlock => ({ type: "text", text });

/** It is an error to the protocol, since clients throw on a success that lacks its structured content. */
function tooLarge({ definition }: Tool, { descriptor: { paginate } }: MountedCall, limit: number): CallToolResult {
  const size = `is larger than ${limit} bytes (limits.toolResultBytes), and was left out.`;
  const advice = paginate?.cursor
    ? `Ask for a smaller page, and pass "${paginate.cursor}" for the next.`
    : "Ask for less, a page at a time.";
  const text = definition.annotations?.readOnlyHint
    ? `The result ${size} ${advice}`
    : `The call succeeded, so do not repeat it. Its result ${size}`;
  return { isError: true, content: [textBlock(text)] };
}

/** A UTF-16 unit takes one to three bytes, so most texts need no encoding to be measured. */
function isLonger(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && (text.length > bytes || new TextEncoder().encode(text).length > bytes);
}

export function writeResult(tool: Tool, { wire, view }: Encoded, call: MountedCall): MaybePromise<CallToolResult> {
  const { files, wrapsResult, definition } = tool;
  if (!files && !definition.outputSchema) return { content: [textBlock("Done.")] };
  const limit = call.request.settings.limits.toolResultBytes;
  const value = view !== undefined ? { view, body: wire } : wrapsResult ? { result: wire } : wire;
  if (!files) {
    const text = JSON.stringify(value);
    return isLonger(text, limit)
      ? tooLarge(tool, call, limit)
      : { content: [textBlock(text)], structuredContent: value };
  }
  const { text, attachments } = detachFiles(value);
  const named = files.mediaTypeField !== undefined && isRecord(wire) ? own(wire, files.mediaTypeField) : undefined;
  const mediaType = (typeof named === "string" && named) || (files.mediaType ?? "application/octet-stream");
  const room = limit - (definition.outputSchema ? new TextEncoder().encode(text).length : 0);
  return readFiles(attachments, mediaType, room, call.signal).then((blocks) => {
    if (!blocks || room < 0) return tooLarge(tool, call, limit);
    if (!definition.outputSchema) return { content: blocks };
    return { content: [textBlock(text), ...blocks], structuredContent: JSON.parse(text) as unknown };
  });
}

/** Names the argument at fault, where the pipeline speaks of a body. */
function issueText(issue: Issue, { wrapsInput }: Tool): string {
  if (issue.in !== "body") return issue.message;
  const argument = pathText(wrapsInput ? "arguments.input" : "arguments", issue.path);
  const place = `${pathText(issue.in, issue.path)} `;
  return issue.message.startsWith(place)
    ? `${argument} ${issue.message.slice(place.length)}`
    : `${argument}: ${issue.message}`;
}

/** An error for programs, with the status and the body that HTTP would send. */
export function errorData(failure: Failure, ctx: ServerContext): object {
  return { name: failure.error.name, status: failure.error.status, body: errorBody(failure, ctx) ?? null };
}

/** It has no `structuredContent`, which older clients would check against the schema of a success. */
export function writeFailure(tool: Tool, failure: Failure, call: MountedCall): CallToolResult {
  const { error, data } = failure;
  const { issues, status } = error;
  const isSummary = issues.length > 0 && issues.map(({ message }) => message).join("; ") === error.message;
  const wait = Object.entries(error.headers).find(([name]) => name.toLowerCase() === "retry-after")?.[1];
  const lines = [
    isSummary ? "The arguments are not valid. Correct them, and call again." : `${error.name}: ${messageOf(failure)}`,
    ...issues.map((issue) => `- ${issueText(issue, tool)}`),
    data !== undefined && JSON.stringify(data),
    status >= 500 && `Error id: ${error.id}`,
    /^\d+$/.test(String(wait))
      ? `Try again in ${String(wait)} s.`
      : error.temporary && "The same call may succeed later.",
  ];
  const text = lines.filter(Boolean).join("\n");
  return { isError: true, content: [textBlock(text)], _meta: { "goats/error": errorData(failure, call) } };
}
