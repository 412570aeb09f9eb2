import { defineConfig } from "vite";

// The page and the API share an origin, so the browser needs no CORS.
export default defineConfig({ server: { proxy: { "/api": process.env.LIBRARY_URL ?? "http://localhost:8080" } } });
