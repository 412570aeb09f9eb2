import type { globalNames } from "../spelling.js";
import type { Host } from "./host.js";
import type { FlagDefinition } from "./lazy-command.js";
import { formats, type Format } from "./output/results.js";
import { suggestion } from "../spelling.js";
import { UsageError } from "./usage-error.js";

export type GlobalName = (typeof globalNames)[number];

/** What followed each use of a global flag or of a credential's, by its name. */
export type GivenGlobals = ReadonlyMap<string, readonly string[]>;

export interface GlobalFlag extends FlagDefinition {
  readonly name: string;
  readonly short?: string;
}

export function globalFlags({ api }: Host): Record<GlobalName, GlobalFlag> {
  const flag = (name: string, value: string, description: string, more?: Partial<GlobalFlag>): GlobalFlag => ({
    name,
    term: `--${name} ${value}`.trim(),
    description,
    group: "Global flags:",
    ...more,
  });
  const fallback = api.url === undefined ? "" : `; default: ${api.url}`;
  return {
    url: flag("url", "<url>", `Where the API is (env: ${api.environmentPrefix}_URL${fallback})`),
    header: flag("header", "<name:value>", "A header to add to the request (repeatable)", { short: "-H" }),
    timeout: flag("timeout", "<time>", "How long to wait: 500ms, 10s, 2m, or 0 for no limit (default: 30s)"),
    retries: flag("retries", "<count>", "How often to repeat a call that is safe to repeat (default: 2)"),
    output: flag("output", "<format>", `${formats.join(", ")} (default: json, and jsonl for a stream)`, {
      short: "-o",
      suggestions: formats,
    }),
    verbose: flag("verbose", "", "Show the request and the response, with credentials hidden", { short: "-v" }),
    "dry-run": flag("dry-run", "", "Print the request as a curl command, and send nothing"),
    payload: flag("payload", "<json|@file|->", "The whole payload as JSON or YAML. Flags override it"),
    all: flag("all", "", "Fetch every page, and print the items"),
    save: flag("save", "<path>", "Where a download goes: a file, a folder, or - for standard output"),
  };
}

export interface Settings {
  /** Absent where the client's own default holds. */
  readonly url: string | undefined;
  readonly headers: Readonly<Record<string, string>>;
  readonly timeout: number | undefined;
  readonly retries: number | undefined;
  readonly format: Format | undefined;
  readonly verbose: boolean;
  readonly dryRun: boolean;
  readonly payload: string | undefined;
  readonly all: boolean;
  readonly save: string | undefined;
}

const isHttpUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);

function readUrl(flag: string | undefined, { api, env, client }: Host): string | undefined {
  const variable = `${api.environmentPrefix}_URL`;
  const url = flag ?? (env[variable] === "" ? undefined : env[variable]) ?? client.url?.toString();
  const source = flag !== undefined ? "--url" : url === env[variable] ? variable : "the client's url";
  if (url === undefined) {
    if (isHttpUrl(api.url ?? "")) return undefined;
    throw new UsageError(`the API's address is missing; give --url or set ${variable}`);
  }
  if (!isHttpUrl(url)) throw new UsageError(`${source} must be a URL that starts with http:// or https://`);
  const { username, password } = new URL(url);
  if (username || password)
    throw new UsageError(`${source} must hold no user name or password; see Credentials in --help`);
  return url;
}

function readHeaders(texts: readonly string[]): Record<string, string> {
  const headers = new Headers();
  for (const text of texts) {
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~]*)$/.exec(text) ?? [];
    if (name === undefined) throw new UsageError("--header must be 'Name: value', in printable ASCII");
    headers.append(name, value ?? "");
  }
  return Object.fromEntries(headers);
}

function readTimeout(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h)?$/.exec(text) ?? [];
  if (amount === undefined) throw new UsageError("--timeout must be a time such as 500ms, 10s or 2m");
  return Math.ceil(Number(amount) * (unit === "ms" ? 1 : unit === "m" ? 60_000 : unit === "h" ? 3_600_000 : 1000));
}

function readRetries(text: string): number {
  if (!/^\d+$/.test(text)) throw new UsageError("--retries must be a whole number, 0 or more");
  return Number(text);
}

function readFormat(text: string): Format {
  const format = formats.find((known) => known === text);
  if (format) return format;
  const advice = /[./\\]/.test(text) ? "; a download's path goes in --save" : suggestion(text, formats);
  throw new UsageError(`--output must be one of ${formats.join(", ")}${advice}`);
}

export function readSettings(given: GivenGlobals, host: Host): Settings {
  const last = (name: GlobalName): string | undefined => given.get(name)?.at(-1);
  const read = <Value>(name: GlobalName, parse: (text: string) => Value): Value | undefined => {
    const text = last(name);
    return text === undefined ? undefined : parse(text);
  };
  if ((given.get("payload")?.length ?? 0) > 1) throw new UsageError("--payload is given more than once");
  return {
    url: readUrl(last("url"), host),
    headers: readHeaders(given.get("header") ?? []),
    timeout: read("timeout", readTimeout),
    retries: read("retries", readRetries),
    format: read("output", readFormat),
    verbose: given.has("verbose"),
    dryRun: given.has("dry-run"),
    payload: last("payload"),
    all: given.has("all"),
    save: last("save"),
  };
}
