import { openLoad, type Sample } from "../support/load.js";
import { report } from "../support/report.js";
import { withExamples } from "./examples.js";

const say = (body: string, status: number, headers = {}): Sample => ({
  method: "POST",
  path: "/rooms/a/messages",
  body,
  headers,
  status,
});

const toChat: Sample[] = [
  ...Array<Sample>(4).fill(say('{"author":"a","text":"hello"}', 201)),
  say('{"author":"","text":5}', 400),
  say('{"author":', 400),
  say("[".repeat(200), 400),
  say("a=b", 415, { "content-type": "text/csv" }),
  { path: "/rooms/a/socket?author=a", status: 426 },
  { path: "/rooms/a/messages", headers: { "last-event-id": "x" }, status: 400 },
];

/** A million good and bad requests. The heap after them is set beside the heap after the first 100,000. */
export const mixedRequests = (): Promise<void> =>
  withExamples(async ({ process, cellar, chat, signedIn: headers }) => {
    const bottle = { method: "POST", path: "/bottles", headers: { ...headers, "idempotency-key": "one" } };
    const toCellar: Sample[] = [
      { ...bottle, body: '{"name":"a","vintage":2000}', status: 201 },
      { path: "/bottles?limit=5", headers, status: 200 },
      { path: "/bottles/7c9e6679-7425-40de-944b-e07fc1f90ae7", headers, status: 404 },
      { path: "/bottles", headers: { authorization: "Bearer no" }, status: 401 },
      { path: "/bottles", status: 401 },
      { path: "/sommelier/pick?color=white", status: 404 },
      { path: "/sommelier/pick?color=blue&__proto__[a]=1", status: 400 },
      { path: "/bottles/%zz", status: 400 },
      { method: "PATCH", path: "/bottles", status: 405 },
      { path: "/nowhere", status: 404 },
    ];
    const loads = [await openLoad(cellar, toCellar, 25), await openLoad(chat, toChat, 25)];
    const heapAfter = async (count: number): Promise<number> => {
      await Promise.all(loads.map((load) => load.send(count / 2)));
      return (await process.usage("collect")).heapUsed;
    };
    const early = await heapAfter(100_000);
    const late = await heapAfter(900_000);
    for (const load of loads) load.close();
    report("Heap after 1,000,000 mixed requests ÷ after 100,000", late / early, 1.1, `${(late / 1e6).toFixed(1)} MB`);
  });
