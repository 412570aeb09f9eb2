// What a generated CLI imports.
export type { ApiCommand, ServiceCommand } from "../command/description.js";
export type { CliOptions } from "../command/options.js";
export { runCommand } from "../command/run.js";
