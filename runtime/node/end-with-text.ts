// Most of a small request's cost is the system's write. Writes that follow each other are cheaper than writes between
// handlers, so the answers of one turn of the event loop go out together.
import type { ServerResponse } from "node:http";
import { setImmediate } from "node:timers";

/** Bounds how long an answer waits for others. */
const mostWaiting = 16;

const waiting: [res: ServerResponse, text: string][] = [];

/** `res.end(text)` adds an empty chunk, and two chunks take a slower way to the system than one. */
function end(res: ServerResponse, text: string): void {
  const { socket } = res;
  try {
    socket?.cork();
    res.write(text);
    socket?.uncork();
    res.end();
  } catch {
    res.destroy();
  }
}

/** Also for whoever is about to close a socket, whose answers may still wait here. */
export function flushTexts(): void {
  for (const [res, text] of waiting.splice(0)) end(res, text);
}

export function endWithText(res: ServerResponse, text: string): void {
  const count = waiting.push([res, text]);
  if (count === 1) setImmediate(flushTexts);
  else if (count === mostWaiting) flushTexts();
}
