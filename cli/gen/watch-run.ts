// One run of `gen --watch`, in its own process so that nothing it loads or starts outlives it.
import { reportFailure } from "../cli-error.js";
import { runGen, type GenOptions } from "./run.js";
import { stamp } from "./stamp.js";

const options = JSON.parse(process.argv[2] ?? "") as GenOptions;

process.on("disconnect", () => process.exit());
await runGen(options, (path) => process.send?.([path, stamp(path)])).catch(reportFailure);
// Messages arrive in order, so the watcher has every input when it hears this.
process.send?.("done");
