import { stat } from "node:fs/promises";
import { own } from "../../wire/values.js";
import { clientMethod, type Invocation } from "../invocation.js";
import { variableName } from "../../spelling.js";
import type { Host } from "../host.js";
import type { Upload } from "../input/local-files.js";
import { shellWord } from "../shell.js";
import { UsageError } from "../usage-error.js";
import { curlCommand } from "./curl.js";
import { isSecretName } from "./secrets.js";
import { StandIns } from "./stand-ins.js";

async function saveOptions(path: string | undefined): Promise<string> {
  if (path === undefined || path === "-") return "";
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const option = isFolder ? "--remote-name --remote-header-name --output-dir" : "--output";
  return ` \\\n  --fail ${option} ${shellWord(path)}`;
}

/** Has the client make its request, and prints that in place of sending it. */
export async function dryRun(
  { method, slots, idempotencyKey }: Invocation,
  args: readonly unknown[],
  options: Host["client"],
  uploads: readonly Upload[],
  save: string | undefined,
  host: Host,
): Promise<void> {
  const { http } = method;
  if (http.stream === "websocket")
    throw new UsageError("--dry-run prints a curl command, and curl cannot hold a WebSocket");
  const standIns = new StandIns();
  const schemes = slots.map(({ scheme }) => scheme);
  const credentials = slots
    .filter(({ scheme }) => own(options.credentials ?? {}, scheme.name) !== undefined)
    .map(
      ({ scheme, variable }) =>
        [scheme.name, scheme.kind === "basic" ? standIns.basic(variable) : standIns.token(variable)] as const,
    );
  const headers = Object.entries({ ...host.client.headers, ...options.headers }).map(([name, value]) => {
    const isSecret = value !== undefined && isSecretName(name, schemes);
    return [name.toLowerCase(), isSecret ? standIns.token(variableName(host.api, `header-${name}`)) : value] as const;
  });

  const command = await new Promise<string>((resolve, reject) => {
    // No answer ever comes: the call ends with the run.
    const fetch = (request: Request): Promise<Response> =>
      new Promise(() => void curlCommand(request, http, uploads, standIns).then(resolve, reject));
    const overrides = {
      fetch,
      timeout: 0,
      credentials: Object.fromEntries(credentials),
      headers: Object.fromEntries(headers),
    };
    const call = clientMethod(
      method,
      { ...options, ...overrides },
      host,
    )(...args, { signal: host.signal, idempotencyKey });
    const outcome = http.streamingResult ? (call as AsyncIterable<unknown>)[Symbol.asyncIterator]().next() : call;
    (outcome as Promise<unknown>).then(
      () => reject(new UsageError("a client interceptor answered, so there is no request to show")),
      reject,
    );
  });
  host.stdout.write(`${command}${await saveOptions(save)}\n`);
  if (standIns.used.size > 0) {
    host.stderr.write(`The command takes its credentials from the environment: ${[...standIns.used].join(", ")}\n`);
  }
}
