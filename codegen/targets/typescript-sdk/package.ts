// The files that build and publish an SDK. Its ES modules go to dist/esm, and its CommonJS and types to dist/cjs.
import { render } from "../../../templates/render.js";
import type { GeneratedFile } from "../../emit/module.js";
import type { Sdk } from "../../model/sdk.js";
import { jsonFile, merged, spdxLicense, type Fields } from "../sdk.js";
import type { Dependencies } from "./imports.js";
import type { Sources } from "./sources.js";

export interface PackageSettings {
  /** The ranges of Node, and of the compiler that builds the SDK. */
  readonly node: string;
  readonly typescript: string;
  /** The user's own fields of package.json. */
  readonly packageJson: Fields;
}

const unlessEmpty = (fields: Fields): Fields | undefined => (Object.keys(fields).length > 0 ? fields : undefined);

function manifest(
  sdk: Sdk,
  { entries, bin }: Sources,
  dependencies: Dependencies,
  twins: readonly string[],
  settings: PackageSettings,
): Fields {
  const { api } = sdk;
  const { required, optional, notInBrowsers } = dependencies;
  const built = (format: string, module: string): Fields => ({
    types: `./dist/${format}/${module}.d.ts`,
    default: `./dist/${format}/${module}.js`,
  });
  const subpaths = Object.entries(entries);
  const others = subpaths.filter(([subpath]) => subpath !== ".");
  return {
    name: sdk.name,
    version: api.version,
    description: `The TypeScript SDK of ${api.title}`,
    homepage: api.externalDocs?.url,
    author: api.contact?.name === undefined ? undefined : api.contact,
    license: spdxLicense(sdk) ?? (api.license && "SEE LICENSE IN README.md"),
    type: "module",
    engines: { node: settings.node },
    files: ["dist", "openapi.json", "REFERENCE.md", "NOTICES.md"],
    sideEffects: false,
    bin: bin && { [api.command]: `dist/esm/${bin}.js` },
    main: "./dist/cjs/index.js",
    types: "./dist/cjs/index.d.ts",
    exports: {
      ...Object.fromEntries(
        subpaths.map(([subpath, module]) => [subpath, { import: built("esm", module), require: built("cjs", module) }]),
      ),
      "./openapi.json": "./openapi.json",
      "./package.json": "./package.json",
    },
    // For compilers that do not read `exports`.
    typesVersions: others[0] && {
      "*": Object.fromEntries(others.map(([subpath, module]) => [subpath.slice(2), [`./dist/cjs/${module}.d.ts`]])),
    },
    browser: {
      ...Object.fromEntries(twins.map((twin) => [`./dist/esm/${twin}.js`, `./dist/esm/${twin}.browser.js`])),
      ...Object.fromEntries(notInBrowsers.map((name) => [name, false])),
    },
    scripts: { build: "node build.js", prepack: "node build.js" },
    dependencies: unlessEmpty(required),
    peerDependencies: unlessEmpty(optional),
    peerDependenciesMeta: unlessEmpty(
      Object.fromEntries(Object.keys(optional).map((name) => [name, { optional: true }])),
    ),
    devDependencies: { ...optional, typescript: settings.typescript },
  };
}

/** `sources.files` holds the copy of the runtime too. */
export function emitPackage(
  sdk: Sdk,
  sources: Sources,
  dependencies: Dependencies,
  settings: PackageSettings,
): GeneratedFile[] {
  const twins = sources.files.flatMap(({ path }) => /^.+(?=\.browser\.[jt]s$)/.exec(path) ?? []);
  const entries = Object.values(sources.entries);
  const common = { target: "es2022", types: [] };
  return [
    jsonFile("package.json", merged(manifest(sdk, sources, dependencies, twins, settings), settings.packageJson)),
    jsonFile("tsconfig.json", {
      compilerOptions: {
        ...common,
        lib: ["es2023", "dom"],
        module: "nodenext",
        strict: true,
        skipLibCheck: true,
        declaration: true,
        rootDir: "src",
        outDir: "dist/esm",
        declarationDir: "dist/cjs",
      },
      include: ["src"],
    }),
    jsonFile("tsconfig.cjs.json", {
      compilerOptions: {
        ...common,
        lib: ["es5"],
        module: "commonjs",
        moduleResolution: "bundler",
        allowJs: true,
        noCheck: true,
        removeComments: true,
        rootDir: "dist/esm",
        outDir: "dist/cjs",
      },
      files: [...entries, ...twins.map((twin) => `${twin}.browser`)].map((module) => `dist/esm/${module}.js`),
    }),
    { path: "build.js", contents: render("sdk/build", { entries: JSON.stringify(entries) }) },
  ];
}
