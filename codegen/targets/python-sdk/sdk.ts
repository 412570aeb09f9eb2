import { render } from "../../../templates/render.js";
import type { GeneratedFile } from "../../emit/module.js";
import type { Sdk } from "../../model/sdk.js";
import { inFolder, jsonFile, markdownFile, merged, sdkDocument, type Fields, type SdkFiles } from "../sdk.js";
import { emitClient } from "./client.js";
import { Declarations } from "./declarations.js";
import { emitTop } from "./exports.js";
import { packageName } from "./names.js";
import { hasSockets, readme, reference } from "./pages.js";
import { emitResources } from "./resources.js";
import { header, list, quote } from "./source.js";
import { emitTypes } from "./types.js";

export interface PythonSdkOptions {
  /** The files of runtime/python/, and goats's licence, under which they come. */
  readonly runtime: readonly GeneratedFile[];
  readonly runtimeLicense: string;
  /** The user's own fields of pyproject.toml's `[project]`. */
  readonly project: Fields;
}

function tomlPairs(table: object): string[] {
  return Object.entries(table)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([key, value]) => `${/^[\w-]+$/.test(key) ? key : quote(key)} = ${tomlValue(value)}`);
}

function tomlValue(value: unknown): string {
  if (Array.isArray(value)) return list(value.map(tomlValue));
  if (typeof value === "object" && value) return `{ ${tomlPairs(value).join(", ")} }`;
  // TOML has no half characters.
  return typeof value === "string" ? quote(value.replace(/\p{Cs}/gu, "\ufffd")) : JSON.stringify(value);
}

function pyproject(sdk: Sdk, { project }: PythonSdkOptions): GeneratedFile {
  const { api, name } = sdk;
  const { contact, externalDocs, license } = api;
  const own = {
    name,
    version: api.version,
    description: `The Python SDK of ${api.title}`.replace(/\s+/g, " "),
    readme: "README.md",
    // The build refuses an expression that is not SPDX's, and a name such as "Proprietary" only looks like one.
    license: license?.identifier ?? (license && { text: license.name }),
    authors: (contact?.name ?? contact?.email) ? [{ name: contact.name, email: contact.email }] : undefined,
    "requires-python": ">=3.10",
    classifiers: ["Programming Language :: Python :: 3", "Typing :: Typed"],
    dependencies: ["anyio>=4.10,<5", "httpx2>=2.12,<3", "pydantic>=2.12,<3", "typing-extensions>=4.14,<5"],
    // From 17.1, its sync client follows redirects, which would take credentials along.
    "optional-dependencies": hasSockets(api) ? { websockets: ["websockets>=15,<17"] } : undefined,
    urls: externalDocs && { Documentation: externalDocs.url },
  };
  const fields = tomlPairs(merged(own, project)).join("\n");
  return { path: "pyproject.toml", contents: render("sdk/pyproject", { header, fields, package: packageName(name) }) };
}

/** The folder of a Python package. */
export function emitPythonSdk(sdk: Sdk, options: PythonSdkOptions): SdkFiles {
  const declarations = new Declarations(sdk.api);
  const folder = `src/${packageName(sdk.name)}`;
  const runtime = options.runtime.map(({ path, contents }) => ({ path, contents: `${header}\n\n${contents}` }));
  return {
    files: [
      ...inFolder(folder, [
        ...emitTop(declarations),
        emitClient(sdk, declarations),
        ...emitResources(declarations, sdk.api.services),
        ...emitTypes(declarations),
        ...inFolder("_runtime", [...runtime, { path: "LICENSE", contents: options.runtimeLicense }]),
        { path: "py.typed", contents: "" },
      ]),
      pyproject(sdk, options),
      jsonFile("openapi.json", sdkDocument(sdk)),
      markdownFile("README.md", [readme(sdk).trimEnd()]),
      markdownFile("REFERENCE.md", reference(sdk, declarations)),
    ],
    starters: [
      { path: `${folder}/custom.py`, contents: `"""Hand-written code. goats leaves this file alone."""\n` },
      { path: ".gitignore", contents: "__pycache__/\n.*_cache/\n.venv/\ndist/\n" },
    ],
  };
}
