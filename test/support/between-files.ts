// Test files share a worker, so that goats and its dependencies load once. This gives each file the rest anew.
import { context, metrics, propagation, trace } from "@opentelemetry/api";
import { fileURLToPath } from "node:url";
import type { EvaluatedModules } from "vite/module-runner";
import { vi } from "vitest";

const root = fileURLToPath(new URL("../../", import.meta.url)).replaceAll("\\", "/");
const perFile = ["test/", "examples/", ".tmp/"].map((folder) => root + folder);

// Fixtures start servers and register hooks as they load. `vi.resetModules` would drop goats's modules too.
const { evaluatedModules } = Reflect.get(globalThis, "__vitest_worker__") as { evaluatedModules: EvaluatedModules };
for (const module of evaluatedModules.idToModuleMap.values()) {
  const isFixture = module.evaluated && perFile.some((folder) => module.file.startsWith(folder));
  if (isFixture) evaluatedModules.invalidateModule(module);
}

vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
for (const api of [context, metrics, propagation, trace]) api.disable();
