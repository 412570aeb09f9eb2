import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { ServerOptions as TlsOptions } from "node:https";
import type { Server as NetServer } from "node:net";
import { isGrpc } from "../grpc/transport.js";
import { coreOf } from "../http/core.js";
import type { Server } from "../http/server.js";
import { completeLog } from "../log/adapter.js";
import { refuseUnknown } from "../options.js";
import { withLimits } from "../http/settings.js";
import { Lifecycle } from "../endpoint/lifecycle.js";
import { refuseUnparsed } from "./client-error.js";
import { announceKeepAlive, closeWhenIdle, openSockets } from "./connections.js";
import { grpcPort, type GrpcOptions } from "./grpc-port.js";
import { respond, type Writer } from "./send.js";
import { gracefulClose } from "./shutdown.js";
import { NodeSource } from "./source.js";
import { answerUpgrade, isUpgrade, upgradeResponse, UpgradeSource } from "./websocket/upgrade.js";

interface SocketLimits {
  /** The URL and the headers together. Default: 16 KiB. */
  readonly headerBytes: number;
  /** The time in which they must arrive. Default: 10 s. */
  readonly headersMs: number;
  /** How long an idle connection is kept. Default: 75 s, which is longer than a load balancer's usual 60. */
  readonly keepAliveMs: number;
  /** How long requests may take to finish at shutdown, before they are cancelled. Default: 30 s. */
  readonly shutdownMs: number;
  /** Open at once. One more is closed as it arrives. Default: as many as the system allows. */
  readonly connections?: number;
}

const defaultLimits: Required<SocketLimits> = {
  connections: Infinity,
  headerBytes: 16_384,
  headersMs: 10_000,
  keepAliveMs: 75_000,
  shutdownMs: 30_000,
};

/** Where `serve` listens, and how it shuts down. */
export interface ServeOptions {
  /** Default: 8080. 0 takes a free one. */
  readonly port?: number | undefined;
  /** Default: `127.0.0.1`. In a container, `0.0.0.0`. */
  readonly host?: string | undefined;
  /** In place of a port: the path of a Unix socket, or a listening socket that was handed down (systemd's is 3). */
  readonly socket?: string | { readonly fd: number } | undefined;
  readonly tls?: TlsOptions | undefined;
  readonly limits?: Partial<SocketLimits> | undefined;
  /** The signals that start a shutdown. Default: SIGTERM and SIGINT. A second one ends the process at once. */
  readonly signals?: readonly NodeJS.Signals[] | undefined;
  /** How long a shutdown goes on serving with readiness failing, so that a load balancer notices. Default: 0. */
  readonly drainDelayMs?: number | undefined;
  /** Serves the design's gRPC methods too, on a port of their own. `false` says that it is meant not to. */
  readonly grpc?: GrpcOptions | false | undefined;
}

/** A server that is listening, as `serve` gives it. */
export interface RunningServer {
  /** Such as `http://127.0.0.1:8080`. */
  readonly url: string;
  /** Such as `grpc://127.0.0.1:9090`, or `grpcs://` with TLS. Absent without the option `grpc`. */
  readonly grpcUrl?: string;
  /** Resolves once a shutdown is over, whatever started it: the time to close a database. */
  readonly closed: Promise<void>;
  /** Stops taking requests, lets those under way finish, and cancels what is left at the deadline. */
  close(): Promise<void>;
}

const unservedWarning =
  "the design has gRPC methods, and no port serves them. Give serve the option grpc: { port: 9090 }, or grpc: false " +
  "if that is meant";

const writeHead: Writer["head"] = (res, { status, headers }, length) => {
  const lines: (string | string[])[] = [];
  for (const name in headers) {
    if (length === undefined || name !== "content-length") lines.push(name, headers[name] ?? []);
  }
  // After a length, Node decodes a Content-Disposition that is in UTF-8, and then refuses it.
  if (length !== undefined) lines.push("content-length", length);
  res.writeHead(status, lines);
};

interface RawResponse extends ServerResponse {
  readonly _hasBody?: boolean;
  _send?(text: string, encoding: BufferEncoding, callback: null): unknown;
}

/**
 * Writes the head and the text as one chunk. `res.end(text)` corks the socket and adds an empty chunk, which takes a
 * slower way to the system. It stays for what needs framing, and for a Node without these members.
 */
const endWithText: Writer["endWithText"] = (res: RawResponse, text, encoding) => {
  if (!res._send || !res._hasBody || res.chunkedEncoding) return void res.end(text);
  res._send(text, encoding, null);
  res.end();
};

const writer: Writer = { head: writeHead, endWithText };

async function listen(server: NetServer, { port = 8080, host = "127.0.0.1", socket }: ServeOptions): Promise<void> {
  server.listen(typeof socket === "string" ? { path: socket } : (socket ?? { port, host }));
  try {
    await once(server, "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE" && !socket) {
      (error as Error).message = `Port ${port} of ${host} is in use. Stop what listens there, or choose another port.`;
    }
    throw error;
  }
}

function urlOf(server: NetServer, scheme: string): string {
  const address = server.address();
  if (!address || typeof address === "string") return `${scheme}://localhost`;
  const host = address.address.replace(/^(0\.0\.0\.0|::)$/, "localhost");
  return `${scheme}://${host.includes(":") ? `[${host}]` : host}:${address.port}`;
}

/** Serves on `node:http`, and resolves once it listens. */
export async function serve(server: Server, options: ServeOptions = {}): Promise<RunningServer> {
  refuseUnknown("serve", options, ["port", "host", "socket", "tls", "limits", "signals", "drainDelayMs", "grpc"]);
  const { tls, signals = ["SIGTERM", "SIGINT"], drainDelayMs = 0 } = options;
  const core = coreOf(server);
  const limits = withLimits(defaultLimits, options.limits);
  const lifecycle = new Lifecycle();
  const settings = {
    maxHeaderSize: limits.headerBytes,
    headersTimeout: limits.headersMs,
    // See `closeWhenIdle`.
    keepAliveTimeout: 0,
    connectionsCheckingInterval: Math.min(limits.headersMs, 1000),
    // Node's limit would cut a long upload too. Bodies have limits of their own.
    requestTimeout: 0,
    // Any other offer, such as `h2c`, stays an ordinary request. Before Node 22.21 and 24.9 this is not asked.
    shouldUpgradeCallback: isUpgrade,
  };
  const http = tls
    ? (await import("node:https")).createServer({ handshakeTimeout: limits.headersMs, ...tls, ...settings })
    : createServer(settings);
  if (limits.connections < Infinity) http.maxConnections = limits.connections;
  const sockets = openSockets(http);
  closeWhenIdle(http, sockets, limits.keepAliveMs);

  const handle = (req: IncomingMessage, res: ServerResponse, expectsContinue = false): void => {
    const source = new NodeSource(req, res, lifecycle);
    source.expectsContinue = expectsContinue;
    source.isShared = false;
    announceKeepAlive(res, limits.keepAliveMs);
    respond(core, source, core.open(source, req.method ?? "GET", req.url ?? "/"), writer);
  };
  http.on("request", handle);
  http.on("checkContinue", (req, res) => handle(req, res, true));
  http.on("upgrade", (req, socket, head) => {
    const res = upgradeResponse(req, socket, head);
    if (!res) return;
    const source = new UpgradeSource(req, res, lifecycle);
    answerUpgrade(core, source, core.open(source, "GET", req.url ?? "/"), writer);
  });
  http.on("clientError", (error, socket) => refuseUnparsed(error, socket, limits, core.settings.isProblemFormat));

  if (options.grpc === undefined && core.transports.some(isGrpc)) completeLog(core.settings.log).warn(unservedWarning);
  const grpc = options.grpc ? await grpcPort(core, lifecycle, options.grpc, tls, limits) : undefined;
  const closeHttp = gracefulClose(http, sockets, lifecycle, drainDelayMs, limits.shutdownMs);
  const shutDown = grpc ? (): Promise<void> => closeHttp().then(() => grpc.closed) : closeHttp;
  try {
    const { port = 9090, host = options.host } = options.grpc || {};
    if (grpc) await listen(grpc.server, { port, host });
    await listen(http, options);
  } catch (error) {
    // Closes the gRPC port, if that one did open.
    lifecycle.close();
    throw error;
  }
  // Such as running out of file descriptors, which must not end the process.
  const logError = (error: Error): void => core.settings.log.error("could not accept a connection", { error });
  http.on("error", logError);
  grpc?.server.on("error", logError);

  const closed = new Promise<void>((resolve) => http.once("close", () => resolve(shutDown())));
  const onSignal = (): void => void close();
  const close = (): Promise<void> => {
    for (const signal of signals) process.off(signal, onSignal);
    return shutDown();
  };
  for (const signal of signals) process.on(signal, onSignal);
  return {
    url: urlOf(http, tls ? "https" : "http"),
    ...(grpc && { grpcUrl: urlOf(grpc.server, grpc.scheme) }),
    closed,
    close,
  };
}
