import { block, tall } from "../print/layout.js";
import type { Factory } from "./factory.js";
import type { Wired } from "./part.js";
import { notImplemented } from "./stubs.js";

export const idempotencyOption: Wired = {
  typeName: "{ store, scope }",
  consumer: "createServer",
  option: ["idempotency"],
};

/** A made-up scope would let one caller read another's answers, so it fails until the user writes it. */
export const idempotencyStarter: Factory = (imports) => {
  const advice = "// This suits one process. For more, use postgresStore or redisStore.";
  const store = `${advice}\nstore: ${imports.value({ from: "goats/idempotency", name: "memoryStore" })}()`;
  const scope = block([
    "// Return a lasting id of the caller, such as that of its account.",
    notImplemented("idempotency.scope", { imports }),
  ]);
  return tall("{", [store, `scope(_ctx) ${scope}`], "}");
};
