// A bounded run of hostile use, on loopback. Name parts to run only those, and add `--only <pattern>` for some
// rows of `costs`.
import { parseArgs } from "node:util";
import { badConnections } from "./connections.js";
import { requestCosts } from "./costs.js";
import { eachLimit } from "./limits.js";
import { mixedRequests } from "./mixed.js";
import { growingQueues } from "./queues.js";

const { values, positionals: asked } = parseArgs({ options: { only: { type: "string" } }, allowPositionals: true });
const parts = {
  limits: eachLimit,
  connections: badConnections,
  mixed: mixedRequests,
  costs: () => requestCosts(new RegExp(values.only ?? "", "i")),
  queues: growingQueues,
};
const unknown = asked.find((name) => !Object.hasOwn(parts, name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". There are: ${Object.keys(parts).join(", ")}.`);
  process.exit(2);
}

for (const [name, run] of Object.entries(parts)) if (asked.length === 0 || asked.includes(name)) await run();
