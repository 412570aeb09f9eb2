import { resolve } from "../../codegen/resolve/resolve.js";
import type { ContractOptions, ContractReport } from "../../runtime/testing/contract.js";
import { readDocument } from "../read-document.js";
import { documentContract } from "./document.js";
import { findingsOf, textReport } from "./formats.js";
import type { Contract } from "./operations.js";
import { runContract } from "./run.js";

function designContract(design: object): Contract {
  const { api, diagnostics } = resolve(design);
  if (api) return { api, design };
  const errors = diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message);
  throw new TypeError(`testContract takes a design's default export that goats gen accepts: ${errors.join("; ")}`);
}

/** What `testContract` of goats/testing loads and calls. */
export async function assertContract(given: object | string, options: ContractOptions): Promise<ContractReport> {
  const contract = typeof given === "string" ? await documentContract(readDocument(given)) : designContract(given);
  const report = await runContract(contract, options);
  if (findingsOf(report).length === 0 && report.stopped === undefined) return report;
  // Not enumerable, or a test runner would print the report twice.
  throw Object.defineProperty(new Error(textReport(report)), "report", { value: report });
}
