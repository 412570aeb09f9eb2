import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { generateSecret } from "goats/webhooks";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { goatsBin, project, smallDesign, start } from "../../support/project.js";
import { page } from "../../system/support/follow-page.js";

const design = `import { api, webhook } from "goats/dsl";
import * as z from "zod";
const Cents = z.codec(z.string().meta({ examples: ["250"] }), z.bigint(), { decode: BigInt, encode: String });
export default api("shop", {
  webhooks: {
    paid: webhook({ payload: { at: z.date(), total: Cents } }),
    impossible: webhook({ payload: z.string().refine(() => false) }),
    refused: webhook({ payload: z.literal(7), audience: "partner" }),
    dropped: webhook({ payload: z.literal(8) }),
  },
  services: [],
});`;

const mock = (source: string, url: string, env = {}) =>
  start(project({ "design.ts": source }), [process.execPath, goatsBin, "mock", "-p", "0", "--webhook", url], env);

async function listen(secret: string) {
  const events: { type: string }[] = [];
  const receiver = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const event = new Webhook(secret).verify(body, request.headers as never) as { type: string };
    events.push(event);
    if (event.type === "dropped") response.destroy();
    else response.writeHead(event.type === "paid" ? 204 : 400).end();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void receiver.close());
  await once(receiver, "listening");
  return { events, url: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/hooks` };
}

const [documented, own] = [/whsec_\w+/.exec(page("docs/mock.md"))![0], generateSecret()];

test.each([
  [documented, documented, {}],
  ["GOATS_WEBHOOK_SECRET", own, { GOATS_WEBHOOK_SECRET: own }],
])("--webhook sends an example of each event, signed with %s, and says how it went", async (shown, secret, env) => {
  const { events, url } = await listen(secret);
  const { child, until, ended } = mock(design, url, env);
  const [address] = await until(/http:\/\/127\.0\.0\.1:\d+(?=,)/);
  await until(/Webhook dropped.*\n/);
  expect((await fetch(`${address}/docs/`)).status).toBe(200);
  child.kill("SIGTERM");
  const { code, stdout } = await ended;
  expect([code, ...stdout.match(/^Webhook.*/gm)!]).toEqual([
    0,
    `Webhooks are signed with ${shown}.`,
    "Webhook paid delivered (204)",
    expect.stringMatching(/^Webhook impossible was not sent: .*Give the schema that has them an example/),
    "Webhook refused failed: the receiver answered 400",
    "Webhook dropped failed: socket hang up",
  ]);
  expect(events).toMatchObject([
    { data: { at: expect.stringMatching(/^\d{4}-/), total: "250" } },
    { data: 7 },
    { data: 8 },
  ]);
});

test("--webhook refuses what it cannot use, and sends nothing", async () => {
  const { events, url } = await listen(own);
  const runs = [
    mock(smallDesign("a"), url),
    mock(design, url, { GOATS_WEBHOOK_SECRET: "not base64!" }),
    mock(design, url.replace("http://", "")),
  ];
  expect(await Promise.all(runs.map(({ ended }) => ended))).toEqual(
    ["the design has no webhooks", "GOATS_WEBHOOK_SECRET must be whsec_", "Write a whole URL"].map((text) => ({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(text),
    })),
  );
  expect(events).toEqual([]);
});
