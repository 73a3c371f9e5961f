import { expect, test } from "vitest";
import { rateFactors } from "../scripts/rate-factors.ts";

test('the default learning rates are those that won the recorded sweeps; "npm run docs" writes them', async () => {
  await expect(`${JSON.stringify(rateFactors(), null, 2)}\n`).toMatchFileSnapshot("../src/methods/rate-factors.json");
});
