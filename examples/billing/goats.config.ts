import { defineConfig } from "goats/config";

export default defineConfig({ sdks: [{ language: "typescript", name: "@example/billing", out: "sdk" }] });
