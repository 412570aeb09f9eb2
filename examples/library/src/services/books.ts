import { DuplicateError, type Book, type BooksService } from "../../gen/index.js";

/** Keeps the books in memory. */
export function createBooks(): BooksService {
  const shelves = { north: [] as Book[], south: [] as Book[] };
  let lastId = 0;
  return {
    list({ branch, limit, before = Infinity }) {
      const older = shelves[branch].filter(({ id }) => id < before);
      const items = older.slice(0, limit);
      return { items, next: older.length > limit ? items.at(-1)?.id : undefined };
    },
    add({ branch, ...given }) {
      if (shelves[branch].some(({ isbn }) => isbn === given.isbn)) throw new DuplicateError("We have this book");
      const book = { ...given, id: ++lastId, addedAt: new Date() };
      shelves[branch].unshift(book);
      return book;
    },
  };
}
