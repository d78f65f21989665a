import js from "@eslint/js";
import globals from "globals";

const fromThePage = ["L", "SwaggerUIBundle", "gettext", "pgettext", "interpolate"];

export default [
  {
    files: ["products/*/static/**/*.js", "tests/javascript/*.js"],
    languageOptions: {
      ecmaVersion: 2022, // forecast offices have old browsers, and nothing is transpiled
      globals: { ...globals.browser, ...Object.fromEntries(fromThePage.map((name) => [name, "readonly"])) },
    },
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      ...js.configs.recommended.rules,
      "array-callback-return": "error",
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      // A forgotten variable of such a name would silently be the window's.
      "no-restricted-globals": ["error", "event", "name", "length", "open", "close", "status", "stop", "top", "frames"],
      "no-self-compare": "error",
      "no-template-curly-in-string": "error",
      "no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
    },
  },
];
