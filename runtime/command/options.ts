import type { ClientOptions } from "../client/options.js";

/** A Node stream, or anything else that takes text and bytes. */
export interface CliOutput {
  write(chunk: string | Uint8Array): unknown;
  readonly isTTY?: boolean | undefined;
  readonly columns?: number | undefined;
}

export interface CliOptions<Client = ClientSettings> {
  /** The program's name in help and completion. Default: the API's. */
  readonly name?: string | undefined;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  readonly stdin?: AsyncIterable<string | Uint8Array> | undefined;
  readonly stdout?: CliOutput | undefined;
  readonly stderr?: CliOutput | undefined;
  /** Ends the call, in place of Ctrl-C. */
  readonly signal?: AbortSignal | undefined;
  /** Options of the client. Flags and the environment override them. A client interceptor that is left out is skipped. */
  readonly client?: ClientOverrides<Client> | undefined;
}

type ClientOverrides<Options> = {
  readonly [Name in keyof Options]?: Name extends "interceptors" ? Partial<Options[Name]> : Options[Name];
};

/** The options of a client that the CLI looks at. It passes the others on. */
interface ClientSettings extends ClientOptions {
  readonly credentials: Readonly<Record<string, unknown>>;
  readonly interceptors: Readonly<Record<string, unknown>>;
}
