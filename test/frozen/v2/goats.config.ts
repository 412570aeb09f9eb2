import { defineConfig } from "goats/config";

export default defineConfig({
  emit: { query: true, schemas: true },
  sdks: [
    { language: "typescript", name: "@acme/harbor" },
    { language: "python", name: "acme-harbor" },
  ],
});
