import { XMLParser, XMLValidator } from "fast-xml-parser";
import { expect, test } from "vitest";
import { formats } from "../../../cli/contract/formats.js";
import { generateInto } from "../../support/build.js";
import { goats, goatsBin, start } from "../../support/project.js";
import { credentials, design, listen, shop } from "./shop.js";

const { dir } = await generateInto(design);

test("exits with 0 for a sound server, and with 2 where it cannot run", async () => {
  const { url, close } = await listen(shop());
  const sound = await goats(dir, "test", url, "openapi.json", "--credential", `jwt=${credentials.jwt}`);
  expect(sound).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/0 findings in \d+ requests to 3 routes, with seed 1/),
  });
  expect(sound.stdout).toContain(
    "Never succeeded:\n  items.watch (GET /stock): it needs --credential key=… or SHOP_KEY",
  );
  expect(sound.stdout).toContain("2 routes: writing needs --writes");
  close();
  expect(await goats(dir, "test", url, "openapi.json")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("does not answer"),
  });
  expect(await goats(dir, "test", url, "absent.json")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("There is no file"),
  });
  expect(await goats(dir, "test", url, "--credential", "jwt", "secret")).toMatchObject({
    code: 2,
    stderr: "goats: --credential takes a name and a value, joined by =: --credential name=value.\n",
  });
});

test("no format holds a credential, and a server's text stays text", async () => {
  const awkward = "\u001b[2J\u009b\u202e\ufffe]]><b a=\"'&";
  const { url } = await listen((req, res) =>
    res.writeHead(500).end(`${awkward} ${req.url} ${JSON.stringify(req.headers.authorization)}`),
  );
  const args = [
    "test",
    url,
    "openapi.json",
    "--runs",
    "0",
    "--format",
    "json",
    "--credential",
    `key=${credentials.key}`,
  ];
  const { code, stdout, stderr } = await start(dir, [process.execPath, goatsBin, ...args], {
    SHOP_JWT: credentials.jwt,
  }).ended;
  expect(code).toBe(1);
  const report = JSON.parse(stdout);
  // A credential is repeated only where it was sent, which the first finding of a route does not do.
  const echoing = await listen((req, res) =>
    res
      .writeHead(/4711/.test(req.url + `${req.headers.authorization}`) ? 500 : 401)
      .end(`${req.url} ${req.headers.authorization}`),
  );
  const echoed = await start(dir, [process.execPath, goatsBin, ...args.with(1, echoing.url)], {
    SHOP_JWT: credentials.jwt,
  }).ended;
  report.routes.push(...JSON.parse(echoed.stdout).routes);
  for (const output of [stdout, stderr, echoed.stdout, formats.text(report), formats.junit(report)]) {
    expect(output).not.toMatch(/4711|[^\P{Cc}\n]|\u202e/u);
  }
  expect(formats.text(report)).toContain(`--header 'authorization: Bearer '"$SHOP_JWT"`);
  expect(formats.text(report)).toMatch(/Bearer \*\*\*[^]*key=\*\*\*/);
  expect(XMLValidator.validate(formats.junit(report))).toBe(true);
  const { testsuite } = new XMLParser({ htmlEntities: true }).parse(formats.junit(report)).testsuites;
  expect(testsuite.testcase.find((each) => each.failure).failure).toContain("\ufffd]]><b a=\"'&");
});
