import { expect, test } from "vitest";
import { followRecipe } from "./support/follow-page.js";
import { expectToServe, hostApp, recipe } from "./support/host-app.js";
import { installTools, offline } from "./support/tools.js";

const installed = await installTools("next");
const paths = ["next", "react", "react-dom", "@types/react", ".bin/next"];
const links = Object.fromEntries(paths.map((path) => [path, installed(path)]));

test.each([
  ["Turbopack", "next build"],
  ["webpack", "next build --webpack"],
])("the Next.js recipe builds with %s, and serves", { timeout: 900_000 }, async (_, command) => {
  const { folder, clientOf } = await hostApp("", links);
  expect(recipe("Next.js")).toContain("next build");
  const { url } = await followRecipe(recipe("Next.js").replace("next build", command), folder, offline);
  await expectToServe(clientOf(url));
});
