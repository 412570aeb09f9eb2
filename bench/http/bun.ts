// The CPU time that goats and Elysia spend on a request, on Bun.
import { startOnBun } from "../support/processes.js";
import { report } from "../support/report.js";
import { compare, peer, printTable, ratio } from "./compare.js";
import { goatsServer } from "./goats.js";

const goats = goatsServer("bun", { isOnBun: true });
const works = ["path", "post", "list"] as const;
await compare({ goats: () => startOnBun(goats), elysia: () => startOnBun(peer("elysia")) }, [...works]);
printTable(["goats", "elysia"], "elysia");
for (const work of works) report(`${work} on Bun: goats ÷ Elysia`, ratio(work, "goats", "elysia"), 1);
