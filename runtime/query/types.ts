// The options that `createQueries` makes. They name only TanStack's core, so every framework's adapter takes them.
import type {
  DataTag,
  InfiniteData,
  InfiniteQueryObserverOptions,
  MutationObserverOptions,
  QueryFunction,
  QueryKey,
  QueryObserverOptions,
  SkipToken,
} from "@tanstack/query-core";
import type { ClientError } from "../client/errors.js";
import type { CallPromise } from "../client/method.js";
import type { ServiceError } from "../errors/service-error.js";

type Returns<Method> = Method extends (...args: never) => infer Value ? Value : never;

/** The parameters before `options`: a payload, or none. */
type Args<Method> = Method extends (...args: infer All) => unknown
  ? All["length"] extends 0 | 1
    ? []
    : [] extends All
      ? [payload?: Exclude<All[0], undefined>]
      : [payload: All[0]]
  : never;

type Result<Method> = Awaited<Returns<Method>>;
type Input<Method> = Args<Method> extends [] ? undefined : Args<Method> extends [(infer Payload)?] ? Payload : never;

/** TanStack Query refuses `undefined` as data. */
type Data<Method> = [Result<Method>] extends [undefined | ReturnType<() => void>] ? null : Result<Method>;

/** The method's designed errors, and those of any call. */
type Failure<Method> =
  (Returns<Method> extends CallPromise<unknown, infer Errors> ? Errors : never) | ServiceError | ClientError;

/** `input` is the payload, and may be left out where that may. */
type WithInput<Method, Options, Skip = never> =
  [] extends Args<Method>
    ? [options?: Options & { readonly input?: Input<Method> | Skip | undefined }]
    : [options: Options & { readonly input: Input<Method> | Skip }];

type Fixed = "queryKey" | "queryFn" | "initialData";

type QuerySettings<Method, Selected> = Omit<QueryObserverOptions<Data<Method>, Failure<Method>, Selected>, Fixed>;

/** Every option must name this same key, or Vue's hooks infer one that their `enabled` does not take. */
type Key<Method, Cached> = DataTag<QueryKey, Cached, Failure<Method>>;

type Query<Method, Selected, Skip = never> = Omit<
  QueryObserverOptions<Data<Method>, Failure<Method>, Selected, Data<Method>, Key<Method, Data<Method>>>,
  Fixed
> & {
  queryKey: Key<Method, Data<Method>>;
  queryFn: QueryFunction<Data<Method>> | Skip;
};

type Pages<Method> = InfiniteData<Data<Method>>;

type InfiniteBase<Method, Selected> = InfiniteQueryObserverOptions<Data<Method>, Failure<Method>, Selected>;

type InfiniteSettings<Method, Selected> = Omit<
  InfiniteBase<Method, Selected>,
  Fixed | "initialPageParam" | "getNextPageParam"
>;

type InfiniteQuery<Method, Selected, Skip = never> = Omit<
  InfiniteQueryObserverOptions<Data<Method>, Failure<Method>, Selected, Key<Method, Pages<Method>>>,
  Fixed
> & {
  queryKey: Key<Method, Pages<Method>>;
  queryFn: QueryFunction<Data<Method>, QueryKey, unknown> | Skip;
};

/** `void` lets a caller write `mutate()`. */
type Variables<Method> = [] extends Args<Method> ? Input<Method> | ReturnType<() => void> : Input<Method>;

type Mutation<Method, Context> = MutationObserverOptions<Result<Method>, Failure<Method>, Variables<Method>, Context>;

export interface QueryGroup {
  /** Starts the key of every query and mutation below. */
  $key(): QueryKey;
}

/** A method that takes or gives a file, which no key or cache can hold. */
export interface MutationMethod<Method> extends QueryGroup {
  /** For `useMutation`, whose `mutate` takes the payload. */
  mutationOptions<Context = unknown>(
    options?: Omit<Mutation<Method, Context>, "mutationFn">,
  ): Mutation<Method, Context>;
}

export interface QueryMethod<Method> extends MutationMethod<Method> {
  /** Starts the key of each of the method's queries, or of those whose payload has these fields. */
  $key(options?: { readonly input?: Partial<Input<Method>> }): QueryKey;
  /** For `useQuery`, `useSuspenseQuery` and `fetchQuery`. */
  queryOptions<Selected = Data<Method>>(
    ...args: WithInput<Method, QuerySettings<Method, Selected>>
  ): Query<Method, Selected>;
  queryOptions<Selected = Data<Method>>(
    ...args: WithInput<Method, QuerySettings<Method, Selected>, SkipToken>
  ): Query<Method, Selected, SkipToken>;
}

export interface PagedQueryMethod<Method> extends QueryMethod<Method> {
  /** For `useInfiniteQuery`. It follows the design's cursor. */
  infiniteOptions<Selected = Pages<Method>>(
    ...args: WithInput<Method, InfiniteSettings<Method, Selected>>
  ): InfiniteQuery<Method, Selected>;
  infiniteOptions<Selected = Pages<Method>>(
    ...args: WithInput<Method, InfiniteSettings<Method, Selected>, SkipToken>
  ): InfiniteQuery<Method, Selected, SkipToken>;
}
