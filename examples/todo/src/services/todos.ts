import { DuplicateError, NotFoundError, type Todo, type TodosService } from "../../gen/index.js";
import { isDuplicate, type Database } from "../database.js";

const columns = `id, title, done, created_at as "createdAt"`;

/** Another user's todo gets the same answer as one that never was. */
function found([todo]: Todo[], id: number): Todo {
  if (!todo) throw new NotFoundError("you have no such todo", { meta: { id } });
  return todo;
}

function refuseDuplicate(error: unknown): never {
  throw isDuplicate(error) ? new DuplicateError("you have a todo with this title") : error;
}

export function createTodosService(db: Database): TodosService {
  return {
    async list({ done, limit, after = 0 }, ctx) {
      const sql = `select ${columns} from todos
        where user_id = $1 and id > $2 and done = coalesce($3, done) order by id limit $4`;
      const rows = await db.query<Todo>(ctx, sql, ctx.auth.jwt.userId, after, done ?? null, limit + 1);
      const items = rows.slice(0, limit);
      return { items, next: rows.length > limit ? items.at(-1)?.id : undefined };
    },

    async show({ id }, ctx) {
      const sql = `select ${columns} from todos where user_id = $1 and id = $2`;
      return found(await db.query(ctx, sql, ctx.auth.jwt.userId, id), id);
    },

    async add({ titles }, ctx) {
      const sql = `insert into todos (user_id, title) values ($1, $2) returning ${columns}`;
      const added: Todo[] = [];
      for (const title of titles) {
        added.push(...(await db.query<Todo>(ctx, sql, ctx.auth.jwt.userId, title).catch(refuseDuplicate)));
      }
      return added;
    },

    async update({ id, title, done }, ctx) {
      const sql = `update todos set title = coalesce($3, title), done = coalesce($4, done)
        where user_id = $1 and id = $2 returning ${columns}`;
      const changing = db.query<Todo>(ctx, sql, ctx.auth.jwt.userId, id, title ?? null, done ?? null);
      return found(await changing.catch(refuseDuplicate), id);
    },

    async remove({ id }, ctx) {
      const sql = `delete from todos where user_id = $1 and id = $2 returning ${columns}`;
      found(await db.query(ctx, sql, ctx.auth.jwt.userId, id), id);
    },
  };
}
