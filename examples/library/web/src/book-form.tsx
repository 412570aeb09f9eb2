import { standardSchemaResolver } from "@hookform/resolvers/standard-schema";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useForm, type RegisterOptions } from "react-hook-form";
import { DuplicateError, type NewBookInput } from "../../gen/client.js";
import type { BooksQueries } from "../../gen/query.js";
import { NewBookSchema } from "../../gen/schemas.js";

type Name = keyof NewBookInput;

const defaultValues = { title: "", isbn: "", copies: 1 };

export function BookForm({ books }: { books: BooksQueries }) {
  const queryClient = useQueryClient();
  const { register, handleSubmit, reset, setError, formState } = useForm({
    resolver: standardSchemaResolver(NewBookSchema),
    defaultValues,
  });
  const add = useMutation(
    books.add.mutationOptions({
      async onSuccess() {
        reset();
        await queryClient.invalidateQueries({ queryKey: books.$key() });
      },
      onError(error) {
        const issues = "issues" in error ? error.issues : [];
        for (const { field = [], message } of issues) {
          const name = field.join(".");
          setError(name in defaultValues ? (name as Name) : "root", { message });
        }
        if (issues.length === 0)
          setError(error instanceof DuplicateError ? "isbn" : "root", { message: error.message });
      },
    }),
  );

  function input(name: Name, label: string, options: Pick<RegisterOptions, "setValueAs"> = {}) {
    const error = formState.errors[name];
    return (
      <>
        <label htmlFor={name}>{label}</label>
        <input id={name} aria-invalid={!!error} aria-describedby={`${name}-error`} {...register(name, options)} />
        {error && (
          <p id={`${name}-error`} role="alert">
            {error.message}
          </p>
        )}
      </>
    );
  }

  return (
    <form onSubmit={handleSubmit((book) => add.mutate(book))}>
      {input("title", "Title")}
      {input("isbn", "ISBN")}
      {input("copies", "Copies", { setValueAs: Number })}
      {formState.errors.root && <p role="alert">{formState.errors.root.message}</p>}
      <div>
        <button disabled={add.isPending}>Add</button>
      </div>
    </form>
  );
}
