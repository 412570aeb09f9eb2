// What health and reflection share. They are no designed methods, so no authenticator or middleware sees them.
import type { Lifecycle } from "../../endpoint/lifecycle.js";
import { isServiceError } from "../../errors/service-error.js";
import { codeOf, codes } from "../codes.js";
import { shuttingDown, type CallHandler, type ServerCall, type Status } from "./call.js";

/** Their requests hold only a name, and anyone can send them. */
const requestBytes = 4096;

function statusOf(thrown: unknown): Status {
  if (isServiceError(thrown)) return { code: codeOf(thrown), details: thrown.message };
  return { code: codes.INVALID_ARGUMENT, details: "the request is no message of its type" };
}

/** A handler whose call ends as `serve` does, or when it is interrupted. A stream also ends as its `lifecycle` closes. */
export function builtIn(
  serve: (call: ServerCall) => Promise<Status>,
  lifecycle?: Lifecycle,
  beforeShutdown?: (call: ServerCall) => void,
): CallHandler {
  return (call) => {
    call.takeAtMost(requestBytes, "for health and reflection");
    const stopListening = lifecycle?.onClose(() => {
      beforeShutdown?.(call);
      call.finish(shuttingDown);
    });
    const finish = (status: Status): void => {
      stopListening?.();
      call.finish(status);
    };
    call.onInterruption((cause) =>
      finish(typeof cause === "object" ? statusOf(cause) : { code: codes.DEADLINE_EXCEEDED, details: "" }),
    );
    serve(call).then(finish, (thrown: unknown) => finish(statusOf(thrown)));
  };
}
