// A bounded run of hostile use, on loopback. Name parts to run only those.
import { badConnections } from "./connections.js";
import { requestCosts } from "./costs.js";
import { eachLimit } from "./limits.js";
import { mixedRequests } from "./mixed.js";
import { growingQueues } from "./queues.js";

const parts = {
  limits: eachLimit,
  connections: badConnections,
  mixed: mixedRequests,
  costs: requestCosts,
  queues: growingQueues,
};
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(parts, name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". There are: ${Object.keys(parts).join(", ")}.`);
  process.exit(2);
}

for (const [name, run] of Object.entries(parts)) if (asked.length === 0 || asked.includes(name)) await run();
