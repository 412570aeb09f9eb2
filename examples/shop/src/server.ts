import type { Server } from "goats/http";
import { NotFoundError } from "../gen/index.js";
import { createServer } from "../gen/server.js";

const catalog = new Map([[7, { name: "Hay", cents: 450 }]]);

/** This one implementation answers every transport. */
export function createShop(): Server {
  return createServer({
    services: {
      products: {
        show({ id }) {
          const product = catalog.get(id);
          if (!product) throw new NotFoundError(`no product has the id ${id}`);
          return product;
        },
      },
    },
  });
}
