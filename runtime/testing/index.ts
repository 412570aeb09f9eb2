export { testContext, type TestContextOptions } from "./context.js";
export {
  testContract,
  type ContractFinding,
  type ContractOptions,
  type ContractReport,
  type ContractRoute,
} from "./contract.js";
