// Clients with the same URL and options share a channel, so one made for each request opens no new connection.
import { Channel, ChannelCredentials, connectivityState } from "@grpc/grpc-js";
import type { GrpcCall } from "./call.js";
import type { GrpcClientOptions } from "./options.js";

/** An unused channel is closed after this long. It never keeps the process alive. */
const idleMs = 300_000;

const defaults = {
  "grpc.enable_channelz": 0,
  // As with `fetch`, a call goes where its URL says.
  "grpc.enable_http_proxy": 0,
  "grpc.service_config_disable_resolution": 1,
  // A closed channel must not leave its failed connection, with its backoff, to the next one.
  "grpc.use_local_subchannel_pool": 1,
  // grpc-js keeps what a call has sent, for a server that turns it away unread. A mebibyte of tiny messages takes 35 MB.
  "grpc.per_rpc_retry_buffer_size": 2 ** 16,
  // Finds a dead peer under a quiet stream. grpc-go hangs up on a client that pings more often than every 5 minutes.
  "grpc.keepalive_time_ms": 310_000,
};

function serverUrl({ url }: GrpcClientOptions): URL {
  const text = String(url ?? "");
  // The platform's error would repeat the URL, which may hold a secret.
  if (/^grpcs?:\/\/[^/@?#]+\/?$/.test(text) && URL.canParse(text)) return new URL(text);
  throw new TypeError("url must be like grpcs://host:9090, or grpc://host:9090 without TLS, and have no path");
}

export function methodUrl({ descriptor, options }: GrpcCall): URL {
  return new URL(descriptor.grpc.path, serverUrl(options));
}

class SharedChannel {
  readonly channel: Channel;
  readonly #timer: ReturnType<typeof setTimeout>;
  readonly #key: string;
  #calls = 0;

  constructor(key: string, channel: Channel) {
    this.channel = channel;
    this.#key = key;
    this.#timer = setTimeout(() => this.#calls === 0 && this.close(), idleMs).unref();
  }

  /** Keeps the channel open until the function that it gives is called. */
  hold(): () => void {
    this.#calls++;
    return () => {
      if (--this.#calls === 0 && channels.get(this.#key) === this) this.#timer.refresh();
    };
  }

  /** Calls that have a connection go on. */
  close(): void {
    clearTimeout(this.#timer);
    channels.delete(this.#key);
    this.channel.close();
  }
}

const channels = new Map<string, SharedChannel>();

function openChannel(options: GrpcClientOptions, mostBytes: number): Channel {
  const { protocol, hostname, port } = serverUrl(options);
  const isSecure = protocol === "grpcs:";
  if (options.tls && !isSecure) throw new TypeError("tls needs a url that starts with grpcs://");
  const pem = (value: string | Uint8Array | undefined): Buffer | null => (value ? Buffer.from(value) : null);
  const { ca, key, cert } = options.tls ?? {};
  const credentials = isSecure
    ? ChannelCredentials.createSsl(pem(ca), pem(key), pem(cert))
    : ChannelCredentials.createInsecure();
  return new Channel(`dns:${hostname}:${port || (isSecure ? 443 : 80)}`, credentials, {
    ...defaults,
    "grpc.max_receive_message_length": mostBytes < Infinity ? mostBytes : -1,
    ...options.channelOptions,
  });
}

const tlsKeys = new WeakMap<object, string>();

function tlsKey(tls: NonNullable<GrpcClientOptions["tls"]>): string {
  const key = tlsKeys.get(tls) ?? [tls.ca, tls.cert, tls.key].map((pem) => Buffer.from(pem ?? "").toString()).join();
  tlsKeys.set(tls, key);
  return key;
}

/** A channel that refuses a message larger than `mostBytes`. */
export function sharedChannel(options: GrpcClientOptions, mostBytes: number): SharedChannel {
  const { url, tls, channelOptions } = options;
  const key = `${String(url)} ${mostBytes} ${JSON.stringify(channelOptions)} ${tls ? tlsKey(tls) : ""}`;
  // A failed channel fails every call until its own backoff is over, which would waste the call's retries.
  const known = channels.get(key);
  if (known?.channel.getConnectivityState(false) === connectivityState.TRANSIENT_FAILURE) known.close();
  const shared = channels.get(key) ?? new SharedChannel(key, openChannel(options, mostBytes));
  channels.set(key, shared);
  return shared;
}
