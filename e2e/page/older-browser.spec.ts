import { expect } from "@playwright/test";
import { QUICK, test } from "./app.ts";

test("trains in a browser without Float16Array, such as Chrome before 135, and makes up none", async ({
  app,
  page,
}) => {
  await page.route(/\/worker-[^/]*\.js$/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `delete globalThis.Float16Array;\n${await response.text()}` });
  });
  await app.race({ ...QUICK, runs: [{ method: "sgd" }] });
  expect((await app.results()).runs[0].status).toBe("finished");
  const found = page.workers().map((worker) => worker.evaluate(() => "Float16Array" in globalThis));
  expect(new Set(await Promise.all(found))).toEqual(new Set([false]));
});
