export { toNodeHandler, type NodeHandler } from "./handler.js";
export { serve, type RunningServer, type ServeOptions } from "./serve.js";
