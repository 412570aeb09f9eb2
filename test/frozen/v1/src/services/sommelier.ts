import { NoMatchError, type SommelierPickPayload, type SommelierService, type TinyBottle } from "../../gen/index.js";
import type { Rack } from "../rack.js";

export class Sommelier implements SommelierService {
  readonly #rack: Rack;

  constructor(rack: Rack) {
    this.#rack = rack;
  }

  pick({ color, varieties }: SommelierPickPayload): TinyBottle {
    const bottles = this.#rack.slots().map(({ bottle }) => bottle);
    const [oldest] = bottles
      .filter((bottle) => color === undefined || bottle.color === color)
      .filter(({ grapes }) => varieties.every((wanted) => grapes.some(({ variety }) => variety === wanted)))
      .sort((left, right) => left.vintage - right.vintage);
    if (!oldest) throw new NoMatchError({ considered: bottles.length });
    return oldest;
  }
}
