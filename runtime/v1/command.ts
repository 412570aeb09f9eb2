// What a generated CLI imports.
export type { ServiceCommand } from "../command/description.js";
export { runCommand, type ApiCommand, type CliOptions } from "../v2/command.js";
