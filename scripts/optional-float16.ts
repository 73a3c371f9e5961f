import type { Plugin } from "vite";

/**
 * webgpu-utils names Float16Array as it loads, which Chrome has only from version 135. This gives that one module a
 * name of its own for it, and leaves the globals alone. No struct of ours holds an f16, so the stand-in is never made.
 */
export function optionalFloat16(): Plugin {
  return {
    name: "optional-float16",
    transform: {
      filter: { id: /node_modules\/webgpu-utils\// },
      handler: (code) => ({ code: `const Float16Array = globalThis.Float16Array ?? class {}; ${code}`, map: null }),
    },
  };
}
