import type { ServerInterceptors } from "../gen/index.js";

export const interceptors: ServerInterceptors = {
  async timing(_call, next) {
    const start = performance.now();
    const result = await next();
    return { ...result, tookMs: Math.round(performance.now() - start) };
  },
};
