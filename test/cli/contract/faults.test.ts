import { testContract, type ContractOptions, type ContractReport } from "goats/testing";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateInto } from "../../support/build.js";
import { credentials, design, listen, shop } from "./shop.js";

const reportOf = (contract: object | string, options: ContractOptions): Promise<ContractReport> =>
  testContract(contract, { credentials, writes: true, ...options }).catch(
    (error) => error.report ?? Promise.reject(error),
  );
const found = ({ routes }: ContractReport) =>
  routes.flatMap(({ method, findings }) => findings.map(({ check }) => `${method} ${check}`));

const faults = {
  "takes an empty name": "add invalid-accepted",
  "takes a long name": "add invalid-accepted",
  "takes a fraction": "add invalid-accepted",
  "takes a negative price": "add invalid-accepted",
  "takes any colour": "add invalid-accepted",
  "takes any email": "add invalid-accepted",
  "takes too many tags": "add invalid-accepted",
  "needs no colour": "add invalid-accepted",
  "skips a nested check": "add invalid-accepted",
  "takes any limit": "list invalid-accepted",
  "refuses the longest name": "add valid-refused",
  "refuses a price of 0": "add valid-refused",
  "refuses a colour": "add valid-refused",
  "needs an optional field": "add valid-refused",
  "fails on bad input": "add server-error",
  "fails on a quote": "add server-error",
  "fails on no tags": "add server-error",
  "cuts the connection": "list no-response",
  "answers 200 for 201": "add status",
  "answers 410 for 404": "show status",
  redirects: "show status",
  "labels JSON as HTML": "show media-type",
  "omits a header": "list header",
  "sends a bad header": "list header",
  "sends broken JSON": "show body",
  "sends a bad error": "show body",
  "sends null for a list": "list body",
  "omits a field": "show body",
  "sends a number as text": "show body",
  "sends a bad date": "show body",
  "sends null for absent": "show body",
  "needs no token": "list missing-credential",
  "takes any token": "list wrong-credential",
  "lets anyone delete": "remove missing-credential",
  "repeats a cursor": "list paging",
  "ignores the cursor": "list paging",
  "pages for ever": "list paging",
  "ignores the key": "add replay",
  "streams a bad message": "watch stream",
  "streams plain text": "watch media-type",
};

test("a sound Express server passes its design and its document, and ids take every route past 404", async () => {
  const document = join((await generateInto(design)).dir, "openapi.json");
  for (const contract of [design, document]) {
    const { routes } = await testContract(contract, { url: (await listen(shop())).url, credentials, writes: true });
    expect(routes.map(({ method, successes, notes }) => [method, successes > 0, notes])).toEqual(
      ["add", "list", "watch", "show", "remove"].map((name) => [`items.${name}`, true, []]),
    );
  }
});

test.each(Object.entries(faults))("finds a server that %s", async (fault, finding) => {
  const [name] = finding.split(" ");
  const only = [`items.${name}`, ...(name === "show" || name === "remove" ? ["items.list"] : [])];
  expect(found(await reportOf(design, { url: (await listen(shop(fault))).url, only }))).toContain(`items.${finding}`);
});

test("a finding is shrunk, and the same seed gives the same report", async () => {
  let app = shop();
  const { url } = await listen((req, res) => app(req, res));
  const run = (seed: number) => (
    (app = shop("fails on a quote")),
    reportOf(design, { url, seed, only: ["items.add"] })
  );
  const report = await run(7);
  expect(found(report)).toEqual(["items.add server-error"]);
  const body = JSON.parse(/--data-raw '(.*)'$/.exec(report.routes[0]!.findings[0]!.curl)![1]!.replaceAll("'\\''", "'"));
  expect(body).toEqual({ name: "'", price: 0, colour: expect.any(String) });
  expect(await run(7)).toEqual(report);
  expect((await run(8)).routes).not.toEqual(report.routes);
});
