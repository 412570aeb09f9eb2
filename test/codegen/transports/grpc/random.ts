import { designSource, type DesignPlan } from "../../../support/random/index.js";
import { evaluate } from "../../../support/random/source.js";

/** A random design on gRPC alone, in a package of its own. */
export function grpcSource(plan: DesignPlan, name: string, style?: "goa") {
  return designSource(plan)
    .replace(/^ {2}http: .*\n/gm, "")
    .replace("{ methods: {", `{ grpc: ${JSON.stringify({ package: `${name}.v1`, style })}, methods: {`);
}

export function grpcDesign(...given: Parameters<typeof grpcSource>) {
  return evaluate(
    grpcSource(...given)
      .replace(/^import .*\n/gm, "")
      .replace("export default", "return"),
  );
}
