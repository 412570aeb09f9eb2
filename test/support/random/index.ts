export { designs, type DesignOptions } from "./designs.js";
export { Dice, rolled, runs } from "./dice.js";
export { edits, type Edit } from "./edits.js";
export { reachedParts, type DesignPlan, type MethodPlan, type TypePlan } from "./plan.js";
export { designSource, designValue, methodSource, schemaOf } from "./source.js";
export { bare, goodValue, goodValues, mixedValues, toWire } from "./values.js";
