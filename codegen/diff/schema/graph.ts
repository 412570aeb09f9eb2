import { mapBoth, type Both, type Report } from "../change.js";
import { compareSchemas } from "./compare-schemas.js";
import type { Travel } from "./comparison.js";
import type { Schema, Schemas } from "./schemas.js";
import { Signatures } from "./signatures.js";

interface Pair {
  readonly schemas: Both<Schema>;
  readonly findings: [step: string, Parameters<Report>][];
  readonly inner: [step: string, Pair][];
  readonly outer: Pair[];
  /** Whether it or anything inside it has a finding. */
  differs: boolean;
}

/**
 * Compares each pair of schemas once, however many operations use it, and walks again only where something differs.
 * No call recurses, so a chain of references may be of any length.
 */
export class SchemaGraph {
  readonly #schemas: Both<Schemas>;
  readonly #signatures: Both<Signatures>;
  readonly #pairs = new Map<string, Pair>();

  constructor(schemas: Both<Schemas>) {
    const table = new Map<string, number>();
    this.#schemas = schemas;
    this.#signatures = mapBoth(schemas, (side) => new Signatures(side, table));
  }

  /** Reports each difference once, at the shortest path to it. */
  compare(schemas: Both<Schema>, travel: Travel, reportAt: (path: string) => Report): void {
    const paths = new Map([[this.#explore(schemas, travel), ""]]);
    for (const [pair, path] of paths) {
      for (const [step, finding] of pair.findings) reportAt(path + step)(...finding);
      for (const [step, inner] of pair.inner) if (inner.differs && !paths.has(inner)) paths.set(inner, path + step);
    }
  }

  #explore(start: Both<Schema>, travel: Travel): Pair {
    const fresh: Pair[] = [];
    const pairOf = (schemas: Both<Schema>): Pair => {
      const key = `${schemas.old.id} ${schemas.new.id} ${travel.direction} ${String(travel.asText)} ${String(travel.asXml)}`;
      let pair = this.#pairs.get(key);
      if (!pair) {
        this.#pairs.set(key, (pair = { schemas, findings: [], inner: [], outer: [], differs: false }));
        fresh.push(pair);
      }
      return pair;
    };
    const root = pairOf(start);
    for (const pair of fresh) {
      const reportAt =
        (step: string): Report =>
        (...finding) =>
          void pair.findings.push([step, finding]);
      const descend = (step: string, schemas: Both<Schema>): void => {
        const inner = pairOf(schemas);
        pair.inner.push([step, inner]);
        inner.outer.push(pair);
      };
      compareSchemas(pair.schemas, {
        ...travel,
        schemas: this.#schemas,
        signatures: this.#signatures,
        report: reportAt(""),
        reportAt,
        descend,
      });
    }
    const differing = new Set(
      fresh.filter(({ findings, inner }) => findings.length > 0 || inner.some(([, { differs }]) => differs)),
    );
    for (const pair of differing) {
      pair.differs = true;
      for (const outer of pair.outer) differing.add(outer);
    }
    return root;
  }
}
