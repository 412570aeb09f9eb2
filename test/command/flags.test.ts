import { describe, expect, test } from "vitest";
import { Conformer } from "../../runtime/command/input/conform.js";
import { awkward } from "./design.js";
import { shop, url } from "./shop.js";

const uuid = "7c9e6679-7425-40de-944b-e07fc1f90ae7";

describe("values arrive as typed", () => {
  test.each([
    ["--zip 007 --a -5 --ratio -1.5e3", { zip: "007", a: -5, ratio: -1500 }],
    ["--zip=", { zip: "" }],
    ["--zip --help", { zip: "--help" }],
    ["--zip --url", { zip: "--url" }],
    ["--zip @a --a 0", { zip: "@a", a: 0 }],
    ["--draft --a 1", { draft: true, a: 1 }],
    ["--draft=false", { draft: false }],
    ["--draft false", { draft: false }],
    ["--tags a,b --tags [] --sizes 1", { tags: ["a,b", "[]"], sizes: [1] }],
    ["--point 1.5 --point 2", { point: [1.5, "2"] }],
    [
      '--items {"id":1,"name":"a"} --items [{"id":2,"name":"b"}]',
      {
        items: [
          { id: 1, name: "a" },
          { id: 2, name: "b" },
        ],
      },
    ],
    ['--labels a=1 --labels {"b=":2}', { labels: { a: 1, "b=": 2 } }],
    ['--owner.age 3 --owner {"firstName":"x","age":1}', { owner: { firstName: "x", age: 3 } }],
    ['--folder.name a --folder.parent {"name":"b"}', { folder: { name: "a", parent: { name: "b" } } }],
    ["--shape.kind square --shape.side 2", { shape: { kind: "square", side: 2 } }],
    ["--when 2030-01-01T01:00:00+01:00", { when: new Date("2030-01-01T00:00:00Z") }],
    ["--when 2030-01-31", { when: new Date("2030-01-31T00:00:00Z") }],
    ["--big 18446744073709551617", { big: 2n ** 64n + 1n }],
    ["--limit null --note null", { limit: null, note: "null" }],
    ["--key 7", { key: 7 }],
    ["--key 007", { key: "007" }],
    ['--extra {"a":[1]}', { extra: { a: [1] } }],
    ["--extra word", { extra: "word" }],
    ["", {}],
  ])("%s", async (flags, payload) => {
    const { code, stderr, sent } = await shop(`values any ${flags}`);
    expect({ code, stderr, sent }).toEqual({ code: 0, stderr: "", sent: [payload] });
  });

  test.each(["", " ", awkward])("the text %j", async (zip) => {
    expect((await shop(["values", "any", "--zip", zip])).sent).toEqual([{ zip }]);
  });

  test("in a union, a day is a date only where it can be nothing else", () => {
    expect(new Conformer().read("2030-01-31", { union: ["date", "string"] })).toBe("2030-01-31");
    expect(new Conformer().read("2030-01-31", { union: ["date", "integer"] })).toEqual(new Date("2030-01-31"));
  });

  test("a boolean that defaults to true can be true, false or left to the server", async () => {
    const create = "values create --name a --count 1 --owner.first-name b";
    expect((await shop(`${create} --active=false`)).sent).toMatchObject([{ active: false }]);
    expect((await shop(`${create} --active`)).sent).toMatchObject([{ active: true }]);
    expect((await shop(`${create} --dry-run`)).stdout).toMatch(/^(?!.*active).*"name"/s);
  });

  test("a payload that is no object has one flag", async () => {
    const { sent, stderr } = await shop(`values by-id --id ${uuid}`);
    expect(sent).toEqual([uuid]);
    expect(stderr).toBe("warning: by-id is deprecated: use create\n");
    expect((await shop("values sum --value 1 --value 2")).sent).toEqual([[1, 2]]);
    expect((await shop("values sum --payload []")).sent).toEqual([[]]);
  });
});

describe("fields with the names of global flags", () => {
  test("each can be set", async () => {
    const flags =
      "--url u --version v --help h --timeout 5 --payload p --output o --no-cache --user-id a --user-id-2 b --2fa c";
    expect((await shop(`values clash ${flags}`)).sent).toEqual([
      {
        url: "u",
        version: "v",
        help: "h",
        timeout: 5,
        payload: "p",
        output: "o",
        noCache: true,
        userID: "a",
        user_id: "b",
        "2fa": "c",
      },
    ]);
    expect((await shop("values clash --cache --no-cache=false")).sent).toEqual([{ cache: true, noCache: false }]);
  });

  test("the global ones go before the method, as help says", async () => {
    const command = `--url ${url} --payload {"version":"v"} values clash --url u -o yaml`;
    expect((await shop(command, { env: { SHOP_URL: "" } })).sent).toEqual([{ url: "u", version: "v" }]);
    expect((await shop("values clash -h")).stdout).toContain(
      "Here --url, --timeout, --output, --payload set the payload",
    );
  });
});

test.each([`--url ${url} values any`, `values --url ${url} any`, `values any --url=${url}`])(
  "a global flag works in place %#, and beats the environment",
  async (command) => {
    expect((await shop(command, { env: { SHOP_URL: "nonsense" } })).sent).toEqual([{}]);
  },
);

describe("wrong usage sends nothing and exits with 2", () => {
  test.each([
    ["values create", "error: --name is missing\nerror: --count is missing\nerror: --owner.first-name is missing\n"],
    ["values any --a 1.5", "--a must be an integer"],
    ["values any --a=", "--a must be an integer"],
    ["values any --a 9007199254740993", "--a must be an integer between -2^53 and 2^53"],
    ["values any --a 0x10", "--a must be an integer"],
    ["values any --sizes 1 --sizes x", "--sizes[1] must be an integer"],
    ["values any --draft=maybe", "--draft must be true or false"],
    ["values any --when 2030-02-30T00:00:00Z", "--when must be a date and time"],
    ["values any --when 2030-02-30", "or a day such as 2030-01-31"],
    ["values any --point 1", "--point needs 2 values"],
    ["values any --labels a=x", "--labels.a must be an integer"],
    ["values any --labels a", "--labels must be key=value"],
    ['values any --items {"id":1}', "--items[0].name is missing"],
    ["values any --shape.radius 1", "--shape.kind is missing"],
    ["values any --shape.kind circle --shape.radius 1 --shape.side 1", "--shape.side is not a known field"],
    ["values any --zip a --zip b", "--zip is given 2 times"],
    ["values any --zip a b", "a value has no flag before it"],
    ["values any --zip", "--zip needs a value: <string>"],
    ["values create --color whtie", '--color must be one of red, white, "dry rosé" (did you mean white?)'],
    ["values by-id 7", "a value has no flag before it; this method still needs --id\n"],
    ["valeus any", "error: there is no service 'valeus' (did you mean values?)\nRun 'shop --help' for usage.\n"],
    ["help valeus", "(did you mean values?)"],
    ["create", "(did you mean values create?)"],
    ["values craete", "there is no method 'craete' (did you mean create?)\nRun 'shop values --help'"],
    ["values byId", "(did you mean by-id?)"],
    ["secure nothing", "; choose from token, both"],
    ["values any --ratoi=1234567", "there is no flag --ratoi (did you mean --ratio?)\nRun 'shop values any --help'"],
    ["values any --firstName a", "(did you mean --owner.first-name?)"],
    ["values any --raduis 1", "(did you mean --shape.radius?)"],
    ["values any --no-draft", "(did you mean --draft=false?)"],
    ["values any -zip 1", "(did you mean --zip?)"],
    ["values any --verbose=yes", "--verbose takes no value"],
    ["values --zip 1 any", "a method's own flags go after its name"],
    ["completion csh", "bash, zsh, fish"],
    ["values any --output yml", "(did you mean yaml?)"],
    ["values any --timeout soon", "--timeout must be a time"],
    ["values any --retries -1", "--retries must be a whole number"],
    ["values any --header nonsense", "--header must be 'Name: value'"],
    ["values any --url localhost:80", "--url must be a URL that starts with http"],
    ["values any --all", "this method has no pages"],
    ["values any --save x", "this method downloads nothing"],
    ["results viewed --payload {}", "this method has no payload"],
    ["values places --path ..", "path"],
    ["values", "Methods:"],
    ["", "Services:"],
  ])("%s", async (command, message) => {
    expect(await shop(command)).toMatchObject({
      code: 2,
      sent: [],
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("with no address", async () => {
    expect((await shop("values any", { env: { SHOP_URL: "" } })).stderr).toContain("give --url or set SHOP_URL");
  });
});

test("the server's objections are named by their flags", async () => {
  const body = await shop("values create --name a --count 11 --owner.first-name b --owner.age -1");
  expect(body.code).toBe(1);
  expect(body.stderr).toMatch(
    /invalid_range, status 400.*\n {2}--count must be at most 10\n {2}--owner.age must be at least 0\n$/,
  );
  expect((await shop("values places --path a --page-size 6")).stderr).toContain("--page-size must be at most 5");
});

describe("a field that a client interceptor writes", () => {
  test("is the user's to give where the program has no interceptor", async () => {
    expect((await shop("values signed --text a")).stderr).toContain("--signature is missing");
    expect((await shop("values signed --text a --signature b")).sent).toEqual([{ text: "a", signature: "b" }]);
  });

  test("comes from the program's interceptor", async () => {
    const client = { interceptors: { sign: (_call, next) => next({ signature: "made" }) } };
    expect((await shop("values signed --text a", { client })).sent).toEqual([{ text: "a", signature: "made" }]);
  });
});
