import { defineConfig } from "goats/config";

export default defineConfig({ emit: { cli: false, query: true, schemas: true } });
