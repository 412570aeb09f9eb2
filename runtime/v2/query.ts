// What `query.ts` imports.
export { queriesOf } from "../query/queries.js";
export type { MutationMethod, PagedQueryMethod, QueryGroup, QueryMethod } from "../query/types.js";
