import { mkdtemp, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile } from "../support/compile.js";
import { gen, pattern, saved, store } from "./store.js";

const folder = () => mkdtemp(join(gen.project, "saved-"));

test("the generated CLI compiles", async () => {
  expect(await compile([gen.dir])).toEqual([]);
});

describe("uploads", () => {
  test("a file flag takes a path, and the type comes from its name or follows it", async () => {
    const [photo, other] = [await saved("é photo.png", "one"), await saved("notes", "two")];
    const flags = ["--photo", photo, "--others", `@${other}`, "--others", "-;type=text/csv", "--about.note", "007"];
    expect((await store(["files", "upload", ...flags], { input: "three" })).sent).toEqual([
      {
        photo: { name: "é photo.png", type: "image/png", text: "one" },
        others: [
          { name: "notes", type: "application/octet-stream", text: "two" },
          { name: "stdin", type: "text/csv", text: "three" },
        ],
        about: { note: "007" },
      },
    ]);
  });

  test("a list of files takes several paths at once, as a shell's pattern gives them", async () => {
    const [one, two] = [await saved("1.txt", "one"), await saved("2.txt", "two")];
    const { sent } = await store(["files", "upload", "--others", one, two, "--photo", await saved("p.png", "")]);
    expect(sent).toMatchObject([{ others: [{ text: "one" }, { text: "two" }] }]);
  });

  test.each(["put --name a --data ", "post --file ", "embed --name a --data @"])(
    "%s takes a file or standard input",
    async (flags) => {
      const bytes = pattern(1000);
      expect((await store(`files ${flags}${await saved("raw", bytes)}`)).sent).toEqual([bytes.toString("hex")]);
      expect((await store(`files ${flags}-`, { input: bytes })).sent).toEqual([bytes.toString("hex")]);
    },
  );

  test.each([
    ["missing.png", "cannot read missing.png: there is no such file"],
    [".", "cannot read .: it is a folder"],
  ])("%s is refused before any request", async (path, message) => {
    expect(await store(`files upload --photo ${path}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

describe("downloads", () => {
  test("go to standard output unchanged", async () => {
    expect((await store("files get --size 1000")).bytes).toEqual(pattern(1000));
    expect((await store("files named --name a.txt")).stdout).toBe("hello");
  });

  test("go to a file, and the other fields are printed", async () => {
    const path = join(await folder(), "out");
    expect(JSON.parse((await store(["files", "get", "--size", "1000", "--save", path])).stdout)).toEqual({ tag: "v1" });
    expect(await readFile(path)).toEqual(pattern(1000));
  });

  test("in a folder, the server's name stays inside it and replaces nothing", async () => {
    const dir = await folder();
    for (const name of ["é.txt", "é.txt", "../up.txt", ".profile"])
      await store(["files", "named", "--name", name, "--save", dir]);
    expect((await readdir(dir)).sort()).toEqual(["_profile", "up.txt", "é-2.txt", "é.txt"]);
  });

  test("one that fails leaves the earlier file", async () => {
    const dir = await folder();
    await writeFile(join(dir, "out"), "earlier");
    const { code, stderr } = await store(["files", "get", "--size", "1000000", "--fail", "--save", join(dir, "out")]);
    expect({ code, stderr }).toEqual({ code: 3, stderr: expect.stringMatching(/^error: /) });
    expect(await readdir(dir)).toEqual(["out"]);
    expect(await readFile(join(dir, "out"), "utf8")).toBe("earlier");
  });

  test("curl's habit of -o with a path is pointed to --save", async () => {
    expect((await store("files get --size 1 -o out.bin")).stderr).toContain("a download's path goes in --save");
  });

  test("a path that cannot be written is refused", async () => {
    expect(await store("files get --size 1 --save no/such/place")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("cannot write"),
    });
  });

  test("a terminal gets raw bytes only when asked, and no control codes", async () => {
    expect(await store("files get --size 6", { tty: true })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--save"),
    });
    expect((await store("files get --size 6 --save -", { tty: true })).stdout).toBe("\\u0000\\u001b\ufffd\na");
  });
});

test.each([
  ["Downloading", async () => ["get", "--size", "5000000", "--save", join(await folder(), "out")]],
  ["Uploading", async () => ["put", "--name", "a", "--data", await saved("large", pattern(5_000_000))]],
  ["Uploading", async () => ["upload", "--photo", await saved("large.png", pattern(5_000_000))]],
])("a long transfer shows progress on a terminal, and only there (%#)", async (label, flags) => {
  const { code, stderr } = await store(["files", ...(await flags())], { tty: true });
  expect(code).toBe(0);
  expect(stderr).toMatch(new RegExp(`${label} [\\d.]+ [kM]?B.*/s\\r`));
  expect((await store(["files", ...(await flags())])).stderr).toBe("");
});
