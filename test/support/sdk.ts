import { join } from "node:path";
import { languages } from "../../cli/sdk/render.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { resolveSdk } from "../../codegen/resolve/sdk.js";
import { freshFolder, writeFiles } from "./build.js";

/** The files of a design's TypeScript SDK, by their paths. */
export async function sdkFiles(design: unknown, settings = {}) {
  const config = {
    language: "typescript",
    name: "@acme/sdk",
    out: "",
    audiences: ["public"] as string[],
    emit: { cli: false, query: false, schemas: false },
    ...settings,
  } as const;
  const { api, diagnostics } = resolve(design);
  if (!api) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  const { files, starters } = await languages.typescript.render(resolveSdk(api, config), config);
  return Object.fromEntries([...files, ...starters].map(({ path, contents }) => [path, contents]));
}

/** Writes a design's SDK into a fresh folder. `load` imports its source. */
export async function sdkOf(design: unknown, settings = {}) {
  const [files, dir] = [await sdkFiles(design, settings), await freshFolder("sdk-")];
  await writeFiles(
    dir,
    Object.entries(files).map(([path, contents]) => ({ path, contents })),
  );
  return { dir, files, load: (path = "index.ts") => import(join(dir, "src", path)) };
}
