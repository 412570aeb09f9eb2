import { api, error, method, service } from "goats/dsl";
import * as z from "zod";

const operands = { left: z.int32().describe("Left operand"), right: z.int32().describe("Right operand") };

const DivisionByZero = error("division_by_zero", { status: 422, description: "The right operand is 0" });

const calc = service("calc", {
  description: "Does arithmetic",
  methods: {
    add: method({ summary: "Add two integers", payload: operands, result: z.int(), http: "GET /add/{left}/{right}" }),
    divide: method({
      summary: "Divide one integer by another",
      payload: operands,
      result: z.number(),
      errors: [DivisionByZero],
      http: "GET /divide/{left}/{right}",
    }),
  },
});

export default api("adder", { title: "Adder", version: "1.0.0", servers: ["http://localhost:8080"], services: [calc] });
