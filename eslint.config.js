import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const source = ["{cli,codegen,dsl,runtime,templates}/**/*.ts"];

const folders = (...names) => ({
  regex: `^\\.\\.?/(.*/)?(${names.join("|")})/`,
  message: "This layer may not import that one: see docs/architecture.md.",
});
const packages = (...names) => ({
  regex: `^(${names.join("|")})`,
  message: "This layer may not import that package: see docs/architecture.md.",
});
const layer = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { "no-restricted-imports": ["error", { patterns: [...patterns, packages("typescript$", "goats")] }] },
});

const outsideCodegen = ["cli", "runtime"];
const generatorPackages = packages("esbuild", "handlebars", "ts-morph", "openapi3-ts");
const outsideOpenapi = [
  folders(...outsideCodegen, "dsl", "resolve", "emit", "transports", "targets"),
  packages("node:fs"),
];
const transports = ["http", "jsonrpc", "grpc", "mcp"];
// From inside a transport, another one is `../<name>/`, at any depth.
const otherTransports = (name) => ({
  regex: `^(\\.\\./)+(transports/)?(${transports.filter((other) => other !== name).join("|")})/`,
  message: "One transport may not import another: see docs/architecture.md.",
});
// `targets/cli/` is the emitter of the generated CLI, and not the top-level folder.
const topLevel = { ...folders(), regex: `^(\\.\\./)+(${outsideCodegen.join("|")})/` };
// The generator and the runtime must agree on these modules, which import nothing.
const topLevelButShared = { ...topLevel, regex: `${topLevel.regex}(?!(spelling|costs|grpc/codes)\\.js$)` };
const resolving = [
  topLevelButShared,
  folders("emit", "print", "scaffold", "targets", "templates"),
  packages("node:fs"),
];
const emitting = [topLevelButShared, folders("dsl", "resolve", "scaffold"), packages("zod", "ts-morph", "node:")];
const onEveryHost = [
  folders("dsl", "codegen", "cli", "templates", "node", "command"),
  { ...folders(), regex: "/v2/(command|mcp-command|files|webhooks-server)\\.js$" },
  generatorPackages,
  packages("node:", "ws$", "commander"),
];
const portable = [...onEveryHost, folders("v1", "v2")];
const noTransport = {
  regex: `/((${transports.join("|")}|client)/|wire/binding)`,
  message: "The call pipeline knows no transport: see docs/architecture.md.",
};
// A transport may use the server that holds it, and one that is mounted there its request and its routes.
const othersInsides = (name) => ({
  regex: `/(${transports.filter((other) => other !== name).join("|")})/(?!(rpc|bypass|core|server|request-context|served|settings|types|errors|routing/router)\\.js$)`,
  message: "One transport may not import another's decoding, encoding or security: see docs/architecture.md.",
});
const modelButExports = { ...folders("model"), regex: "/model/(?!exports\\.js$)" };
const nothing = { regex: "^(?!\\./)", message: "This layer imports only its own files." };

export default defineConfig(
  {
    ignores: [
      "**/dist/",
      "**/gen/",
      "examples/billing/sdk/",
      "test/frozen/*/{bundles,sdk}/",
      ".tmp/",
      ".tools/",
      "templates/precompiled.js",
    ],
  },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.ts"], extends: [tseslint.configs.strict] },
  {
    files: source,
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["{test,examples,bench}/**/*.ts"],
    rules: {
      "@typescript-eslint/no-non-null-assertion": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }],
    },
  },
  {
    // This rule does not see that the nodes of ts-morph, whose base classes are declared as constants, extend `Node`.
    files: ["codegen/scaffold/**"],
    rules: { "@typescript-eslint/no-unsafe-class-instance-assignment": "off" },
  },
  layer(["dsl/**"], [{ regex: "^(?!\\./|zod)", message: "The DSL imports only zod." }]),
  layer(["codegen/*.ts"], [topLevel, packages("ts-morph", "node:fs")]),
  layer(["codegen/model/**", "codegen/print/**"], [nothing]),
  layer(["codegen/resolve/**"], resolving),
  layer(["codegen/{emit,targets}/**"], emitting),
  transports.flatMap((name) => [
    layer([`codegen/transports/${name}/**`], [...emitting, otherTransports(name)]),
    layer([`codegen/transports/${name}/resolve{.ts,/**}`], [...resolving, otherTransports(name)]),
  ]),
  layer(["codegen/scaffold/**"], [folders(...outsideCodegen, "dsl", "resolve", "emit"), packages("zod", "node:fs")]),
  layer(["codegen/{document,diff,import}/**"], [...outsideOpenapi, folders("model"), packages("zod")]),
  // An imported design must keep clear of the names that generated code exports.
  layer(["codegen/import/import.ts"], [...outsideOpenapi, modelButExports, packages("zod")]),
  // The import asks the installed Zod for the patterns of its formats.
  layer(["codegen/import/schema/zod-formats.ts"], [...outsideOpenapi, folders("model")]),
  layer(["cli/**"], [folders("dsl")]),
  layer(["runtime/**"], [folders("dsl", "codegen", "cli", "templates"), generatorPackages]),
  layer(["runtime/**"], portable, [
    "runtime/node/**",
    "runtime/command/**",
    "runtime/v{1,2}/{command,mcp-command,files,webhooks-server}.ts",
  ]),
  // The first format's modules are adapters of the second's.
  layer(["runtime/v1/**"], onEveryHost, ["runtime/v1/{command,files}.ts"]),
  layer(["runtime/endpoint/**"], [...portable, noTransport]),
  transports.map((name) => layer([`runtime/${name}/**`], [...portable, othersInsides(name)])),
  layer(
    ["runtime/spelling.ts", "runtime/costs.ts", "runtime/grpc/codes.ts"],
    [{ regex: ".", message: "The generator loads this file, so it imports nothing." }],
  ),
);
