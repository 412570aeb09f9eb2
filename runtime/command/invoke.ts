import { mapMessages } from "../endpoint/streams/map-messages.js";
import type { Binding } from "../wire/binding.js";
import { isRecord, own } from "../wire/values.js";
import { clientMethod, suppliedFields, type Invocation } from "./invocation.js";
import { readCredentials } from "./credentials.js";
import type { Host } from "./host.js";
import { dryRun } from "./http/dry-run.js";
import { noteFields, noteHeader } from "./http/secrets.js";
import { traced, traceSocket, type Send } from "./http/verbose.js";
import { LocalFiles } from "./input/local-files.js";
import { readMessages } from "./input/messages.js";
import { readPayload } from "./input/payload.js";
import { destinationOf, download, downloadOf, isDownloadOptional, type Content } from "./output/download.js";
import type { Progress } from "./output/progress.js";
import { printItems, printMessages, printResult } from "./output/results.js";
import { readSettings, type Settings } from "./settings.js";
import { UsageError } from "./usage-error.js";

function checkFit({ payload, all, save }: Settings, http: Binding): void {
  if (payload !== undefined && !http.payload)
    throw new UsageError("--payload does not apply: this method has no payload");
  if (all && !http.paginate) throw new UsageError("--all does not apply: this method has no pages");
  if (save !== undefined && !downloadOf(http))
    throw new UsageError("--save does not apply: this method downloads nothing");
}

/** The arguments of the client's method, before its options. */
async function readArguments(
  invocation: Invocation,
  settings: Settings,
  files: LocalFiles,
  host: Host,
): Promise<unknown[]> {
  const { method, flags, given } = invocation;
  const { payload, streamingPayload } = method.http;
  const args: unknown[] = [];
  if (payload) {
    const supplied = suppliedFields(method, "payload", host);
    args.push(await readPayload(payload, { flags, given, document: settings.payload, supplied, env: host.env }, files));
  }
  if (streamingPayload) args.push(readMessages(host.stdin.take("the stream of messages"), method, files, host));
  return args;
}

/** Saves a result's raw body, and prints its other fields unless the body went to standard output. */
async function printDownload(
  result: unknown,
  http: Binding,
  destination: string,
  settings: Settings,
  host: Host,
): Promise<void> {
  const field = (downloadOf(http, result) ?? downloadOf(http))?.field;
  const content = field !== undefined && isRecord(result) ? own(result, field) : result;
  if (content) await download(content as Content, destination, host);
  if (field === undefined || !isRecord(result) || destination === "-") return;
  const rest = Object.entries(result).filter(([name]) => name !== field);
  if (rest.length > 0) await printResult(Object.fromEntries(rest), settings.format ?? "json", host.stdout);
}

/** Makes the call that a command line asks for, and prints its result. */
export async function invoke(invocation: Invocation, progress: Progress, host: Host): Promise<void> {
  const { method, slots, globals } = invocation;
  const { http } = method;
  const settings = readSettings(globals, host);
  const { url, headers, timeout, retries, format } = settings;
  checkFit(settings, http);
  const schemes = slots.map(({ scheme }) => scheme);
  for (const [name, value] of Object.entries({ ...host.client.headers, ...headers }))
    if (value !== undefined) noteHeader(name, value, schemes, host.secrets);
  const isOptional = isDownloadOptional(http);
  const raw = isOptional && settings.save === undefined ? undefined : downloadOf(http);
  const mediaType = (isOptional ? raw?.mediaTypes?.[0] : undefined) ?? host.client.mediaType;
  const options = { url, headers, timeout, retries, mediaType, credentials: readCredentials(slots, globals, host) };
  const files = new LocalFiles(host.stdin, progress);
  const args = await readArguments(invocation, settings, files, host);
  if (http.payload) noteFields(args[0], host.secrets);
  if (settings.dryRun) return dryRun(invocation, args, options, files.uploads, settings.save, host);

  const destination = raw && (await destinationOf(raw, settings.save, host));
  const showsProgress = destination !== undefined && !(destination === "-" && host.stdout.isTerminal);
  const send: Send = async (request) => {
    const response = await (host.client.fetch?.(request) ?? fetch(request, host.client.fetchOptions));
    return showsProgress ? progress.watchResponse(response) : response;
  };
  const call = clientMethod(
    method,
    { ...options, fetch: settings.verbose ? traced(send, http, schemes, host) : send },
    host,
  );
  if (settings.verbose && http.stream === "websocket") traceSocket(call.url(...args), host);
  args.push({ signal: host.signal, idempotencyKey: invocation.idempotencyKey });

  if (settings.all) return printItems(call.all(...args), format ?? "json", host.stdout);
  const bare = (answer: unknown): unknown => (http.views ? (answer as { value: unknown }).value : answer);
  if (http.streamingResult)
    return printMessages(mapMessages(call(...args), bare) as AsyncIterable<unknown>, format ?? "jsonl", host.stdout);
  const result = bare(await call(...args));
  const received = isOptional ? downloadOf(http, result) : raw;
  if (received) {
    const path = destination ?? (await destinationOf(received, undefined, host));
    return printDownload(result, http, path, settings, host);
  }
  if (result !== undefined) await printResult(result, format ?? "json", host.stdout, http.paginate?.items);
}
