import type { IdempotencyStore } from "../endpoint/idempotency/options.js";
import { refuseUnknown } from "../options.js";

interface IoRedis {
  readonly status: string;
  eval(script: string, keyCount: number, ...args: string[]): Promise<unknown>;
}

interface NodeRedis {
  readonly isOpen: boolean;
  readonly isReady?: boolean;
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

interface RedisOptions {
  /** Starts each of its keys in Redis. Default: `goats:idempotency:`. */
  readonly prefix?: string | undefined;
}

// They are short, so each is sent whole: EVALSHA would cost another round trip whenever Redis has forgotten one.
const read = 'local held = redis.call("GET", KEYS[1])';
const scripts = {
  claim: `${read} if held then return held end redis.call("SET", KEYS[1], ARGV[1], "PX", ARGV[2]) return ARGV[1]`,
  renew: `${read} if held ~= ARGV[1] then return 0 end return redis.call("PEXPIRE", KEYS[1], ARGV[2])`,
  complete: `${read} if held and held ~= ARGV[1] and held ~= ARGV[3] then return 0 end
    redis.call("SET", KEYS[1], ARGV[3], "PX", ARGV[2]) return 1`,
  release: `${read} if held == ARGV[1] then redis.call("DEL", KEYS[1]) end`,
};

/** Keeps keys in Redis, through a client of ioredis or node-redis. Redis must not evict: see docs/idempotency.md. */
export function redisStore(client: IoRedis | NodeRedis, options: RedisOptions = {}): IdempotencyStore {
  if (typeof (client as Partial<IoRedis> | undefined)?.eval !== "function") {
    throw new TypeError("redisStore takes a client of ioredis, or a connected one of node-redis.");
  }
  refuseUnknown("redisStore", options, ["prefix"]);
  const { prefix = "goats:idempotency:" } = options;

  /** The reply as text, since a client may be set to give buffers, or strings for numbers. */
  async function run(script: string, id: string, ...args: string[]): Promise<string> {
    const isIoRedis = "status" in client;
    // Both clients would queue the command until Redis is back.
    const isDown = isIoRedis ? client.status === "reconnecting" : client.isReady === false;
    if (isDown) throw new Error("The Redis client is not connected.");
    const key = prefix + id;
    return String(
      await (isIoRedis ? client.eval(script, 1, key, ...args) : client.eval(script, { keys: [key], arguments: args })),
    );
  }

  return {
    claim: (id, claim, ms) => run(scripts.claim, id, claim, String(ms)),
    renew: async (id, claim, ms) => (await run(scripts.renew, id, claim, String(ms))) === "1",
    complete: async (id, claim, outcome, ms) => (await run(scripts.complete, id, claim, String(ms), outcome)) === "1",
    async release(id, claim) {
      await run(scripts.release, id, claim);
    },
  };
}
