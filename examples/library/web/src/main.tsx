import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { createClient } from "../../gen/client.js";
import { createQueries } from "../../gen/query.js";
import { BookForm } from "./book-form.js";
import { BookList } from "./book-list.js";

const { books } = createQueries(createClient({ url: "/", params: { branch: "north" } }));

createRoot(document.getElementById("root")!).render(
  <QueryClientProvider client={new QueryClient()}>
    <h1>Library</h1>
    <BookForm books={books} />
    <BookList books={books} />
  </QueryClientProvider>,
);
