import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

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

// These take minutes. One that started late would finish alone, with the other cores idle.
const longSystemTests = ["compilers", "deploy", "install", "manual", "next", "python-sdk", "sdk", "webhooks"];

class LongFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ project, moduleId }) =>
      project.name === "system" && longSystemTests.includes(basename(moduleId, ".test.ts"));
    const sorted = await super.sort(files);
    return [...sorted.filter(isLong), ...sorted.filter((file) => !isLong(file))];
  }
}

export default defineConfig({
  resolve: { alias },
  test: {
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // Many tests wait, for a timer or a process, so two cores have room for two workers.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    sequence: { sequencer: LongFirst },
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
      {
        extends: true,
        test: {
          name: "system",
          include: ["test/system/**/*.test.ts"],
          globalSetup: "test/system/support/run-folder.ts",
          maxWorkers: 3,
          // Chromium itself sometimes crashes on a busy machine. No other failure gets a second try.
          retry: { count: 1, condition: /Target page, context or browser has been closed|(Page|Target) crashed/ },
          // vitest wants a group for each number of workers.
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
