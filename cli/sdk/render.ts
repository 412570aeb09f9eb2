// Renders the SDKs of a project's config.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Api } from "../../codegen/model/api.js";
import { audiencesOf } from "../../codegen/model/audiences.js";
import type { Diagnostic } from "../../codegen/model/diagnostic.js";
import type { Sdk } from "../../codegen/model/sdk.js";
import { didYouMean, quoted } from "../../codegen/resolve/diagnostics/wording.js";
import { resolveSdk } from "../../codegen/resolve/sdk.js";
import { pythonExports } from "../../codegen/targets/python-sdk/exports.js";
import { pythonProblems, pythonVersion } from "../../codegen/targets/python-sdk/problems.js";
import { emitPythonSdk } from "../../codegen/targets/python-sdk/sdk.js";
import { queryProblems } from "../../codegen/targets/query/query.js";
import type { SdkFiles } from "../../codegen/targets/sdk.js";
import { designExports } from "../../codegen/targets/typescript-sdk/exports.js";
import { emitTypeScriptSdk } from "../../codegen/targets/typescript-sdk/sdk.js";
import { failAtKey, type Project, type Sdk as SdkConfig } from "../config/project.js";
import { semanticVersion, type KeyPath } from "../config/schema.js";
import type { LoadedDesign } from "../load-design.js";
import { ownManifest, ownRoot } from "../own-package.js";
import { copyRuntime } from "./copy-runtime.js";

type Configs = { [Config in SdkConfig as Config["language"]]: Config };

interface Language<Config> {
  readonly render: (sdk: Sdk, config: Config) => SdkFiles | Promise<SdkFiles>;
  /** What the design has that the language cannot carry. */
  readonly problems?: (sdk: Sdk) => Diagnostic[];
  /** The names that the package takes from the design, each with what it is. `goats diff --sdk` compares them. */
  readonly exportsOf: (api: Api) => ReadonlyMap<string, string>;
}

export const languages: { readonly [Name in keyof Configs]: Language<Configs[Name]> } = {
  typescript: {
    render: (sdk, { emit, packageJson = {} }) => {
      const { engines, devDependencies } = ownManifest;
      return emitTypeScriptSdk(sdk, {
        emit,
        packageJson,
        copyRuntime,
        node: engines.node,
        typescript: devDependencies.typescript,
      });
    },
    exportsOf: designExports,
  },
  python: {
    render: (sdk, { pyproject = {} }) => {
      const folder = join(ownRoot, "runtime/python");
      const runtime = readdirSync(folder)
        .filter((path) => path.endsWith(".py"))
        .sort()
        .map((path) => ({ path, contents: readFileSync(join(folder, path), "utf8") }));
      const runtimeLicense = readFileSync(join(ownRoot, "LICENSE"), "utf8");
      return emitPythonSdk(sdk, { runtime, runtimeLicense, project: pyproject });
    },
    problems: pythonProblems,
    exportsOf: pythonExports,
  },
};

function render<Name extends keyof Configs>(
  language: Name,
  sdk: Sdk,
  config: Configs[Name],
): SdkFiles | Promise<SdkFiles> {
  return languages[language].render(sdk, config);
}

/** A design's `v2` or `2.1` as a package's version. */
export function packageVersion({ version }: Api): string {
  const numbers = /^v?(\d+(?:\.\d+){0,2})$/.exec(version)?.[1];
  return numbers === undefined ? version : `${numbers}.0.0`.split(".", 3).join(".");
}

async function checkedSdk(project: Project, api: Api, config: SdkConfig, index: number): Promise<Sdk> {
  const fail = (key: KeyPath, message: string, help: string): Promise<never> =>
    failAtKey(project, { key: ["sdks", index, ...key], code: "invalid-option", message, help });
  const known = audiencesOf(api);
  for (const [position, audience] of config.audiences.entries()) {
    if (known.includes(audience)) continue;
    const help = `${didYouMean(audience, known)}Its audiences are ${quoted(known)}.`;
    return fail(["audiences", position], `The design has no audience ${JSON.stringify(audience)}`, help);
  }
  const version = config.version ?? packageVersion(api);
  if (!semanticVersion.test(version) || (config.language === "python" && !pythonVersion.test(version))) {
    const message = `The ${config.version ? "SDK" : "design"}'s version, ${JSON.stringify(version)}, cannot be a package's`;
    return fail([], message, 'Give this SDK a version of its own, such as version: "1.2.0".');
  }
  const sdk = resolveSdk(api, { ...config, version });
  const [problem] = config.language === "typescript" && config.emit.query ? queryProblems(sdk.api) : [];
  if (problem) return fail(["emit", "query"], `${problem.place.path}: ${problem.message}`, problem.help);
  if (sdk.api.services.length > 0) return sdk;
  const help =
    "An SDK holds the methods of its audiences that have an HTTP route, and are not hidden by openapi: false.";
  return fail([], `${config.name} would hold no method`, help);
}

/** The files of each SDK's folder, for a design with no errors. A key of the config that does not fit the design ends the command. */
export async function renderSdks(
  project: Project,
  api: Api,
  report: LoadedDesign["report"],
): Promise<(SdkFiles & { folder: string })[]> {
  const outputs = [];
  for (const [index, config] of project.sdks.entries()) {
    const sdk = await checkedSdk(project, api, config, index);
    report(languages[config.language].problems?.(sdk) ?? []);
    outputs.push({ folder: config.out, ...(await render(config.language, sdk, config)) });
  }
  return outputs;
}
