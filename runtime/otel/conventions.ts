// What the semantic conventions ask of servers and clients alike.
import { metrics, trace, type Attributes, type Context, type Histogram, type Tracer } from "@opentelemetry/api";
import { contextKey } from "../context.js";

/** Carries the server's span to calls made with `{ context }`, also where no context manager is installed. */
export const traceContext = contextKey<Context>("trace context");

const buckets = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];
const knownVerbs = /^(CONNECT|DELETE|GET|HEAD|OPTIONS|PATCH|POST|PUT|QUERY|TRACE)$/;

export function tracer(): Tracer {
  return trace.getTracer("goats");
}

/** Gives the way to record a duration. The histogram is made at its first use, by when the SDK has been set up. */
export function durations(name: string, description: string): (start: number, attributes: Attributes) => void {
  let histogram: Histogram | undefined;
  return (start, attributes) => {
    histogram ??= metrics.getMeter("goats").createHistogram(name, {
      description,
      unit: "s",
      advice: { explicitBucketBoundaries: buckets },
    });
    histogram.record((performance.now() - start) / 1000, attributes);
  };
}

/** A caller chooses the verb, and must not be able to make a new time series with each request. */
export function verbLabel(verb: string): string {
  return knownVerbs.test(verb) ? verb : "_OTHER";
}

export function spanName(verb: string, route: string | undefined): string {
  const name = knownVerbs.test(verb) ? verb : "HTTP";
  return route === undefined ? name : `${name} ${route}`;
}
