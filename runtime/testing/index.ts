export { testContext } from "./context.js";
export { testContract, type ContractOptions, type ContractReport } from "./contract.js";
