import { serve } from "goats/node";
import { afterAll } from "vitest";
import { build } from "../support/build.js";
import design from "./design.js";
import { runIn } from "./run.js";

export const gen = await build(design);

/** The payloads and the credentials that reached the server. */
export const received: unknown[] = [];
const record = (payload: unknown) => void received.push(payload);
const accept = (credential: unknown) => {
  record(credential);
  return credential === "wrong-token" ? undefined : { scopes: ["read"] };
};

const items = ["one", "two", "红酒", "four", "five"].map((name, index) => ({ id: index + 1, name }));
const recording = ["create", "any", "clash", "demanding", "places", "byId", "sum", "signed"];

export const server = gen.createServer({
  services: {
    values: Object.fromEntries(recording.map((name) => [name, record])),
    results: {
      show: ({ text }) => ({ text, when: new Date(0), big: 2n ** 64n, owner: { firstName: "Zoë" }, tags: ["a", "b"] }),
      viewed: () => ({ view: "tiny", value: items[0] }),
      list({ cursor = "0", size }) {
        const end = Number(cursor) + size;
        return { items: items.slice(Number(cursor), end), next: end < items.length ? String(end) : undefined };
      },
      fail({ text }) {
        throw new gen.exports.NotFoundError(text, { meta: { id: 7 } });
      },
    },
    secure: { token: () => undefined, both: record },
  },
  auth: { jwt: accept, apiKey: accept, login: accept },
});

const running = await serve(server, { port: 0, host: "127.0.0.1" });
afterAll(() => running.close());
export const url = String(running.url);

/** Runs a command against the server. `sent` is what the server received. */
export async function shop(command: string | string[], { env = {}, ...options } = {}) {
  received.length = 0;
  const outcome = await runIn(gen, command, { env: { SHOP_URL: url, ...env }, ...options });
  return { ...outcome, sent: [...received] };
}
