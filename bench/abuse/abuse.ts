// A bounded run of hostile use against the examples, on loopback. Name parts to run only those.
import { badConnections } from "./connections.js";
import { eachLimit } from "./limits.js";
import { mixedRequests } from "./mixed.js";

const parts = { limits: eachLimit, connections: badConnections, mixed: mixedRequests };
const asked = process.argv.slice(2);

for (const [name, run] of Object.entries(parts)) if (asked.length === 0 || asked.includes(name)) await run();
