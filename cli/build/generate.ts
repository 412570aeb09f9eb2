import type { Reuse } from "../../codegen/emit/reuse.js";
import { runGen } from "../gen/run.js";
import { NoDesignError } from "../load-design.js";
import type { OnInput } from "../load/sources.js";

/** Does what `goats gen` does, unless the project has no design, as when its generated code comes from a package. */
export async function generateIfDesigned(onInput?: OnInput, reuse?: Reuse): Promise<void> {
  try {
    await runGen({}, onInput, reuse);
  } catch (error) {
    if (!(error instanceof NoDesignError)) throw error;
  }
}
