// The body that every error has unless it is designed with its own.
import type { SchemaObject } from "openapi3-ts/oas31";
import type { DesignedError } from "../../../model/api.js";
import type { Json } from "../../../model/types.js";
import { Random } from "../../../emit/samples/random.js";
import { lettersAndDigits } from "../../../emit/samples/vocabulary.js";
import { statusPhrase } from "./statuses.js";

const text = (description: string): SchemaObject => ({ type: "string", description });
const flag = (description: string): SchemaObject => ({ type: "boolean", description });

const issue: SchemaObject = {
  type: "object",
  properties: {
    in: { type: "string", enum: ["path", "query", "header", "cookie", "body"] },
    path: { type: "array", items: { type: ["string", "integer"] } },
    name: { type: "string" },
    message: { type: "string" },
  },
  required: ["in", "path", "name", "message"],
};

export function standardErrorSchema(isProblem: boolean): SchemaObject {
  const message = text("What went wrong, for people.");
  const problem: Record<string, SchemaObject> = {
    type: { type: "string" },
    title: text("The status phrase."),
    status: { type: "integer" },
    detail: message,
  };
  const always = {
    ...(isProblem && problem),
    name: text("The kind of error, for programs."),
    id: text("New for each occurrence. It is in the server's log too."),
    ...(!isProblem && { message }),
    temporary: flag("The same call may succeed later."),
    timeout: flag("Time ran out."),
    fault: flag("The server is at fault, not the caller."),
  };
  return {
    type: "object",
    properties: {
      ...always,
      issues: { type: "array", items: issue, description: "Each thing that is wrong with the request." },
      meta: { description: "Data that depends on the kind of error." },
    },
    required: Object.keys(always),
    "x-goats-type": "error",
  };
}

type Shown = Pick<DesignedError, "name" | "status"> &
  Partial<Pick<DesignedError, "description" | "temporary" | "timeout" | "fault">>;

export function standardErrorExample(error: Shown, isProblem: boolean, meta?: Json): Json {
  const { name, status, description: message = name, temporary = false, timeout = false, fault = false } = error;
  const id = new Random(name).text(lettersAndDigits, 8);
  const rest = { temporary, timeout, fault, ...(meta !== undefined && { meta }) };
  if (!isProblem) return { name, id, message, ...rest };
  return { type: "about:blank", title: statusPhrase(status), status, detail: message, name, id, ...rest };
}
