import { DivisionByZeroError, type CalcService } from "../../gen/index.js";

export const calc: CalcService = {
  add: ({ left, right }) => left + right,

  divide({ left, right }) {
    if (right === 0) throw new DivisionByZeroError("cannot divide by zero");
    return left / right;
  },
};
