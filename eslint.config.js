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
const outsideOpenapi = [folders(...outsideCodegen, "dsl", "resolve", "emit"), packages("node:fs")];
const modelButExports = { ...folders("model"), regex: "/model/(?!exports\\.js$)" };
const nothing = { regex: "^(?!\\./)", message: "This layer imports only its own files." };

export default defineConfig(
  { ignores: ["**/dist/", "**/gen/", "test/frozen/*/bundles/", ".tmp/", ".tools/", "templates/precompiled.js"] },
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
  // Only the top-level folders: `./emit/cli/` is the emitter of the generated CLI.
  layer(
    ["codegen/*.ts"],
    [{ ...folders(), regex: `^\\.\\./(${outsideCodegen.join("|")})/` }, packages("ts-morph", "node:fs")],
  ),
  layer(["codegen/model/**", "codegen/print/**"], [nothing]),
  layer(
    ["codegen/resolve/**"],
    [folders(...outsideCodegen, "emit", "print", "scaffold", "templates"), packages("node:fs")],
  ),
  layer(
    ["codegen/emit/**"],
    [folders(...outsideCodegen, "dsl", "resolve", "scaffold"), packages("zod", "ts-morph", "node:")],
  ),
  layer(["codegen/scaffold/**"], [folders(...outsideCodegen, "dsl", "resolve", "emit"), packages("zod", "node:fs")]),
  layer(["codegen/openapi/**"], [...outsideOpenapi, folders("model"), packages("zod")]),
  // An imported design must keep clear of the names that generated code exports.
  layer(["codegen/openapi/import/import.ts"], [...outsideOpenapi, modelButExports, packages("zod")]),
  // The import asks the installed Zod for the patterns of its formats.
  layer(["codegen/openapi/import/schema/zod-formats.ts"], [...outsideOpenapi, folders("model")]),
  layer(["cli/**"], [folders("dsl")]),
  layer(["runtime/**"], [folders("dsl", "codegen", "cli", "templates"), generatorPackages]),
  layer(
    ["runtime/**"],
    [
      folders("dsl", "codegen", "cli", "templates", "node", "command", "v1"),
      generatorPackages,
      packages("node:", "ws$", "commander"),
    ],
    ["runtime/node/**", "runtime/command/**", "runtime/v1/{command,files}.ts"],
  ),
);
