import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const { exports } = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));

// Code that a test imports reads goats from its source, so a failure points at a line that can be edited.
const alias = Object.entries(exports)
  .filter(([, target]) => typeof target === "object")
  .map(([subpath, target]) => ({
    find: new RegExp(`^goats${subpath.slice(1).replace("*", "(.+)")}$`),
    replacement: fileURLToPath(
      new URL(target.default.replace("dist/", "").replace(/js$/, "ts"), import.meta.url),
    ).replace("*", "$1"),
  }));
alias.push({ find: "#grpc-host", replacement: fileURLToPath(new URL("runtime/grpc/server/host.ts", import.meta.url)) });

const sharedWorker = { isolate: false, setupFiles: ["test/support/between-files.ts"] };

// What Node's version can change: HTTP, streams, parsers, dates, files and the loading of modules.
const runtimeTests = [
  "test/{runtime,frozen,fuzz}/**/*.test.ts",
  "test/command/{files,streams}.test.ts",
  "test/end-to-end/{mapping,values}.test.ts",
  "test/cli/{load-design,watch}.test.ts",
  "examples/{adder,chat,files}/**/*.test.ts",
];

const clientTests = [
  "test/runtime/client/**/*.test.ts",
  "test/runtime/streams/{sse,transfers,views,websocket}.test.ts",
];

export default defineConfig({
  resolve: { alias },
  test: {
    testTimeout: 120_000,
    hookTimeout: 300_000,
    projects: [
      {
        extends: true,
        test: {
          name: "node",
          include: ["{test,examples}/**/*.test.ts"],
          exclude: ["test/system/**", "**/node_modules/**"],
          ...sharedWorker,
        },
      },
      { extends: true, test: { name: "runtime", include: runtimeTests, ...sharedWorker } },
      { extends: true, test: { name: "sdk", include: clientTests, env: { GOATS_CLIENT: "sdk" }, ...sharedWorker } },
      { extends: true, test: { name: "system", include: ["test/system/**/*.test.ts"], fileParallelism: false } },
    ],
  },
});
