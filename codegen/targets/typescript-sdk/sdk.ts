import { render } from "../../../templates/render.js";
import type { Sdk } from "../../model/sdk.js";
import { codeBlock } from "../../print/markdown.js";
import { inFolder, jsonFile, markdownFile, sdkDocument, type SdkFiles } from "../sdk.js";
import { importsOf, linkToCopy, type Imports, type RuntimeCopy } from "./imports.js";
import { emitPackage, type PackageSettings } from "./package.js";
import { readme } from "./readme.js";
import { reference } from "./reference.js";
import { emitSources, type SdkParts } from "./sources.js";

export interface TypeScriptSdkOptions extends PackageSettings {
  readonly emit: SdkParts;
  readonly copyRuntime: (imports: Imports) => Promise<RuntimeCopy>;
}

function notices({ licenses }: RuntimeCopy): string[] {
  const sections = [...licenses].flatMap(([name, text]) => [`## ${name}`, codeBlock("text", text.trim())]);
  return ["# Notices", "This package holds code from these projects, under their licences.", ...sections];
}

/** The folder of an npm package. */
export async function emitTypeScriptSdk(sdk: Sdk, options: TypeScriptSdkOptions): Promise<SdkFiles> {
  const sources = emitSources(sdk, options.emit);
  const runtime = await options.copyRuntime(importsOf(sources.files));
  const files = [...sources.files.map((file) => linkToCopy(file, runtime)), ...inFolder("runtime", runtime.files)];
  return {
    files: [
      ...inFolder("src", files),
      ...emitPackage(sdk, { ...sources, files }, runtime.dependencies, options),
      jsonFile("openapi.json", sdkDocument(sdk)),
      markdownFile("README.md", [readme(sdk, options.node, options.emit).trimEnd()]),
      markdownFile("REFERENCE.md", reference(sdk.api)),
      markdownFile("NOTICES.md", notices(runtime)),
    ],
    starters: [
      { path: "src/custom.ts", contents: render("sdk/custom", {}) },
      { path: ".gitignore", contents: "node_modules/\ndist/\n*.tgz\n" },
    ],
  };
}
