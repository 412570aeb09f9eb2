import { api, bearer, method, service } from "goats/dsl";
import { testContract } from "goats/testing";
import { expect, test } from "vitest";
import * as z from "zod";
import { listen } from "../cli/contract/shop.js";
import { project, start, tree } from "../support/project.js";

test("the curl line of a finding repeats its request, with a server's id as text", async () => {
  const id = "a'b\"$(touch made)`touch made`\u001b\n";
  const methods = {
    list: method({ result: z.array(z.object({ id: z.string() })), http: "GET /notes" }),
    show: method({ payload: { id: z.string() }, http: "GET /notes/{id}" }),
  };
  const design = api("notes", { security: [bearer("jwt")], services: [service("notes", { methods })] });
  let failures = 0;
  const { url } = await listen((req, res) => {
    if (req.headers.authorization !== "Bearer right") res.writeHead(401).end();
    else if (req.url === "/notes") res.setHeader("content-type", "application/json").end(JSON.stringify([{ id }]));
    else res.writeHead(decodeURIComponent(req.url!) === `/notes/${id}` ? (failures++, 500) : 204).end();
  });
  const { report } = await testContract(design, { url, credentials: { jwt: "right" } }).catch((error) => error);
  const before = failures;
  const folder = project();
  const { code } = await start(folder, ["sh", "-c", report.routes[1].findings[0].curl], {
    NOTES_JWT: "right",
    no_proxy: "*",
  }).ended;
  expect([code, failures, tree(folder)]).toEqual([0, before + 1, {}]);
});
