import { useInfiniteQuery } from "@tanstack/react-query";
import type { BooksQueries } from "../../gen/query.js";

export function BookList({ books }: { books: BooksQueries }) {
  const { data, error, hasNextPage, isFetching, fetchNextPage } = useInfiniteQuery(
    books.list.infiniteOptions({ input: { limit: 3 } }),
  );
  if (error) return <p role="alert">{error.message}</p>;
  if (!data) return <p>Loading…</p>;
  return (
    <>
      <ul>
        {data.pages
          .flatMap((page) => page.items)
          .map((book) => (
            <li key={book.id}>
              <cite>{book.title}</cite>, added on {book.addedAt.toLocaleDateString()}
            </li>
          ))}
      </ul>
      {hasNextPage && (
        <button disabled={isFetching} onClick={() => void fetchNextPage()}>
          Show more
        </button>
      )}
    </>
  );
}
