export type { GeneratedFile } from "./emit/module.js";
export { generate, type GenerateOptions, type Generated } from "./generate.js";
export type { Diagnostic } from "./model/diagnostic.js";
export type { Plugin } from "./plugins.js";
