export { compression } from "./compression.js";
export { contextStorage, currentContext } from "./current-context.js";
export { docs } from "./docs.js";
export { files } from "./files/files.js";
export { toNodeHandler, type NodeHandler } from "./handler.js";
export { serve, type RunningServer, type ServeOptions } from "./serve.js";
