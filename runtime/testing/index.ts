export { testContext, type TestContextOptions } from "./context.js";
