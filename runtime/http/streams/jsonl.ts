import { cutLine, errorLine } from "../../wire/stream-marks.js";
import type { StreamCarrier } from "../served.js";
import { textStream } from "./text-stream.js";

/** Carries a `streamingResult` as JSON Lines. It has no heartbeat, since strict readers fail on a blank line. */
export const jsonl: StreamCarrier = textStream({
  headers: (_, { streamType = "application/jsonl" }) => ({ "content-type": streamType }),
  message: (wire) => `${JSON.stringify(wire)}\n`,
  lastLines: (_, report) => (report ? `${errorLine}${report}\n` : ""),
  cut: `${cutLine}the server is shutting down\n`,
});
