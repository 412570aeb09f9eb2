import { expect, test } from "vitest";
import type { Change } from "../../../codegen/diff/change.js";
import { formats } from "../../../codegen/diff/format.js";

const change = (more: Partial<Change>): Change => ({
  level: "breaking",
  code: "field-removed",
  operation: "GET /a",
  subject: "response 200 body.b",
  message: "required field removed",
  oldPlace: "#/a",
  newPlace: "#/b",
  ...more,
});
const changes = [
  change({ level: "safe", operation: "GET /c", subject: "", message: "operation added" }),
  change({}),
  change({ subject: "query q" }),
];

test("text has the worst first, by operation", () => {
  expect(formats.text(changes)).toBe(`Breaking
  GET /a
    response 200 body.b: required field removed
    query q: required field removed

Safe
  GET /c
    operation added

3 changes: 2 breaking, 1 safe.`);
  expect(formats.text([])).toBe("No changes for callers.");
});

test("JSON has the counts and every change", () => {
  expect(JSON.parse(formats.json(changes))).toEqual({ breaking: 2, risky: 0, safe: 1, changes });
});

test("a document's text stays text", () => {
  const odd = [change({ subject: "a|`b`\n# c", message: "<b>@all</b> | [x](y)\u001b[2J" })];
  expect(formats.text(odd).split("\n")[2]).toBe("    a|`b`\\u000a# c: <b>@all</b> | [x](y)\\u001b[2J");
  expect(formats.markdown(odd).split("\n").at(-1)).toBe(
    "| `GET /a` | `` a\\|`b`\\u000a# c `` | \\<b\\>\\@all\\</b\\> \\| \\[x\\](y)\\\\u001b\\[2J |",
  );
});
