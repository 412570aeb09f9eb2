import { generate } from "goats/codegen";
import { expect, test } from "vitest";
import { all, createGrpcClient, depotDesign, gen } from "../../runtime/grpc/depot.js";
import { goatsBin, project, start } from "../../support/project.js";

test("the mock answers over gRPC, with the lock's numbers and as the metadata chooses", async () => {
  const reordered = depotDesign.replace("id: z.int(), label: z.string()", "label: z.string(), id: z.int()");
  const folder = project({ "design.ts": reordered, "goats.lock.json": (await generate(gen.design)).lock! });
  const { until, child, ended } = start(folder, [process.execPath, goatsBin, "mock", "--port", "0"]);
  const { depot } = createGrpcClient({ url: (await until(/gRPC: (\S+)\n/))[1] });

  expect(await depot.show({ id: 1 })).toEqual({ id: expect.any(Number), label: expect.any(String) });
  await expect(depot.show({ id: 0 })).rejects.toMatchObject({ name: "invalid_range" });
  const asking = (what: string, name: string) => ({ headers: { [`goats-mock-${what}`]: name } });
  await expect(depot.show({ id: 1 }, asking("error", "missing"))).rejects.toBeInstanceOf(gen.exports.MissingError);
  expect((await depot.view({ view: "" }, asking("view", "tiny"))).view).toBe("tiny");
  expect(await all(depot.count({ to: 1 }))).toHaveLength(3);
  expect(await all(depot.tally({ start: 0 }, [{ amount: 1 }, { amount: 2 }]))).toHaveLength(2);
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining("middleware") });
});
