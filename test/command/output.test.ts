import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { shop, url } from "./shop.js";

const shown = {
  text: "plain",
  when: "1970-01-01T00:00:00.000Z",
  big: "18446744073709551616",
  owner: { firstName: "Zoë" },
  tags: ["a", "b"],
};
const hostile = "a\u001b]0;title\u0007\u009b2J\r\u007f\u202eb\nc";
const control = /(?!\n)[\p{Cc}\u202e]/u;

async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

describe("formats", () => {
  test("JSON is the default, with values in their wire form", async () => {
    expect(await shop("results show")).toMatchObject({
      code: 0,
      stderr: "",
      stdout: `${JSON.stringify(shown, null, 2)}\n`,
    });
    expect((await shop("results show -o jsonl")).stdout).toBe(`${JSON.stringify(shown)}\n`);
  });

  test("a view prints its value, and no result prints nothing", async () => {
    expect(JSON.parse((await shop("results viewed")).stdout)).toEqual({ id: 1 });
    expect(await shop("values any")).toMatchObject({ code: 0, stdout: "" });
  });

  test.each(["no", "007", "a\nb", hostile])("YAML keeps %j for readers of either version", async (text) => {
    const { stdout } = await shop(["results", "show", "--text", text, "--output", "yaml"]);
    for (const version of ["1.1", "1.2"]) expect(parse(stdout, { version })).toEqual({ ...shown, text });
  });

  test("a table", async () => {
    expect((await shop("results list -o table")).stdout).toBe("ID  NAME\n1   one\n2   two\n\nnext  2\n");
    expect((await shop("results show -o table")).stdout).toContain("owner.firstName  Zoë\ntags             a, b\n");
  });

  test("--all joins the pages", async () => {
    expect(JSON.parse((await shop("results list --all")).stdout).map(({ id }) => id)).toEqual([1, 2, 3, 4, 5]);
    expect((await shop("results list --all --cursor 3 --size 1 -o jsonl")).stdout).toBe(
      '{"id":4,"name":"four"}\n{"id":5,"name":"five"}\n',
    );
  });
});

describe("the terminal", () => {
  test.each(["results show", "results list -o table", "results fail --text a", "values create --help", "nonsense"])(
    "%s has colour only there, and not under NO_COLOR",
    async (command) => {
      const all = async (options) => {
        const { stdout, stderr } = await shop(command, options);
        return (stdout + stderr).replace(/id [\w-]{8}\)/, "");
      };
      const [coloured, plain] = [await all({ tty: true }), await all({})];
      expect(coloured).not.toBe(plain);
      expect(stripVTControlCharacters(coloured)).toBe(plain);
      expect(await all({ tty: true, env: { NO_COLOR: "1" } })).toBe(plain);
    },
  );

  test.each(["show", "show -o jsonl", "show -o yaml", "show -o table", "show --verbose", "show --dry-run", "fail"])(
    "gets no control code from %s",
    async (command) => {
      const { stdout, stderr } = await shop(["results", ...command.split(" "), "--text", hostile]);
      expect(stdout + stderr).toContain("title");
      expect(stdout + stderr).not.toMatch(control);
    },
  );

  test("escaped JSON says the same", async () => {
    expect(JSON.parse((await shop(["results", "show", "--text", hostile])).stdout).text).toBe(hostile);
  });
});

describe("exit codes", () => {
  test("1 for a designed error, with its data", async () => {
    const { code, stdout, stderr } = await shop("results fail --text gone");
    expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
    expect(stderr).toMatch(/^error: gone \(not_found, status 404, id [\w-]{8}\)\n {2}\{"id":7\}\n$/);
  });

  test("1 for a proxy's page", async () => {
    const proxy = await listen((_request, response) => response.writeHead(502).end(`<h1>Bad gateway${hostile}`));
    const { code, stderr } = await shop(`results show --url ${proxy}`);
    expect(code).toBe(1);
    expect(stderr).toMatch(/502.*Bad gateway/s);
    expect(stderr).not.toMatch(control);
  });

  test("3 for a server that drops each try", async () => {
    let tries = 0;
    const dropping = await listen((request) => request.socket.destroy(void tries++));
    expect(await shop(`results viewed --url ${dropping} --retries 1`)).toMatchObject({ code: 3, stdout: "" });
    expect(tries).toBe(2);
  });

  test("3 where nothing listens, with the address and how to change it", async () => {
    const closed = createServer().listen(0, "127.0.0.1");
    await once(closed, "listening");
    const { port } = closed.address() as AddressInfo;
    await once(closed.close(), "close");
    const { code, stderr } = await shop(`results show --url http://127.0.0.1:${port}`);
    expect(code).toBe(3);
    expect(stderr).toMatch(new RegExp(`127.0.0.1:${port}\\n.*--url or SHOP_URL`));
  });

  test("a wrong address is explained", async () => {
    expect((await shop(`results show --url ${url}/api`)).stderr).toMatch(/route_not_found.*\n.*--url or SHOP_URL/);
    expect((await shop(`results show --url ${url.replace("http", "https")}`)).stderr).toContain("start with http://");
  });

  test("3 for a server that never answers", async () => {
    const { code, stderr } = await shop(`results show --url ${await listen(() => undefined)} --timeout 0.05`);
    expect(code).toBe(3);
    expect(stderr).toMatch(/50 ms.*--timeout/s);
  });

  test("130, with no message, for a call that is cancelled", async () => {
    const controller = new AbortController();
    const silent = await listen(() => controller.abort());
    expect(await shop(`results show --url ${silent}`, { signal: controller.signal })).toMatchObject({
      code: 130,
      stderr: "",
    });
  });
});

describe("credentials", () => {
  const env = { SHOP_API_KEY: "key/+é&", SHOP_LOGIN: "ann:pass:word" };

  test("come from a flag, else the environment, else the program", async () => {
    const client = { credentials: { jwt: () => "program" } };
    expect((await shop("--jwt flag secure token", { env: { SHOP_JWT: "env" }, client })).sent).toEqual(["flag"]);
    expect((await shop("secure token", { env: { SHOP_JWT: "env\r\n" }, client })).sent).toEqual(["env"]);
    expect((await shop("secure token", { client })).sent).toEqual(["program"]);
    expect((await shop("secure both", { env })).sent).toEqual([
      "key/+é&",
      { username: "ann", password: "pass:word" },
      {},
    ]);
  });

  test("go only to methods that need them", async () => {
    expect((await shop("values any --jwt abcd --verbose")).stderr).not.toContain("authorization");
  });

  test("a refusal says where to give them", async () => {
    expect(await shop("secure token")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("takes --jwt (env: SHOP_JWT; scopes: read)"),
    });
    expect(await shop("secure both --login ann")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--login must be user:password"),
    });
  });

  test.each([
    "secure token --jwt wrong-token --verbose",
    "secure token --jwt wrong-token --dry-run",
    "secure token --jtw=wrong-token",
    "--jtw=wrong-token secure token",
    "secure token --jwt a wrong-token",
    "secure token -H Authorization:wrong-token -v",
    "secure token -H Authorization:wrong-token --dry-run",
    "secure token --url http://ann:wrong-token@127.0.0.1",
    "secure both --verbose",
    "secure both --dry-run",
    "secure both --help",
    "values any --password wrong-token --verbose",
  ])("%s shows none", async (command) => {
    const { stdout, stderr } = await shop(command, { env });
    expect(stdout + stderr).not.toBe("");
    expect(stdout + stderr).not.toMatch(/wrong-token|key(\/|%2F)|pass:word|YW5uOn/);
  });

  test("a server that repeats one does not get it shown", async () => {
    const echo = await listen((request, response) =>
      response.writeHead(400, { "set-cookie": "s=fresh" }).end(`saw ${request.url}`),
    );
    const { stderr } = await shop(`secure both --url ${echo} -v`, { env });
    expect(stderr).toContain("saw /both?k=***");
    expect(stderr).not.toMatch(/key%2F|fresh/);
  });
});

test("--verbose shows the request and the response, on standard error", async () => {
  const { stdout, stderr } = await shop([
    "results",
    "show",
    "--text",
    "plain",
    "-H",
    "X-One: 1",
    "--header",
    "x-one:2",
    "--verbose",
  ]);
  expect(JSON.parse(stdout)).toEqual(shown);
  expect(stderr).toContain(`> POST ${new URL("/show", url)}\n`);
  expect(stderr).toMatch(
    /> x-one: 1, 2\n>\n> \{"text":"plain"\}\n< 200 OK .*< content-type: application\/json.*< \{"text":"plain","when"/s,
  );
});

test("--dry-run sends nothing", async () => {
  const { code, sent, stdout } = await shop("values any --a 1 --dry-run");
  expect({ code, sent }).toEqual({ code: 0, sent: [] });
  expect(stdout).toMatch(/^curl --request POST \S+\/any \\\n.*--data-raw '\{"a":1\}'\n$/s);
});
