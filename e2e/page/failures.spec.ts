import { expect } from "@playwright/test";
import { file, QUICK, test, withSteps } from "./app.ts";

test("when the worker's script does not load, Reset, Open and Back work, and so does the next try", async ({
  app,
  page,
}) => {
  const alert = page.getByRole("alert");
  const fail = async () => {
    await app.button("Start").click();
    await expect(alert).toContainText("its script did not load");
  };
  await app.open({ ...QUICK, preset: "llama-7b", model: {} });
  await page.route(/\/worker-[^/]*\.js$/, (route) => route.abort());
  await fail();
  await app.button("Reset").click();
  await expect(alert).toHaveCount(0);

  await fail();
  await app.pick(file("sgd.json", { runs: [{ method: "sgd" }] }));
  await expect(app.standings).toContainText("SGD");
  await fail();
  await page.goBack();
  await expect(app.standings).toContainText("AdamW");

  await page.unrouteAll();
  await app.button("Start").click();
  await expect(alert).toContainText("too large");
});

test("a race goes on after a lost device, and can be resumed after its worker has crashed @slow", async ({
  app,
  page,
}) => {
  await app.open(withSteps(QUICK, 50_000));
  await app.button("Start").click();
  await app.passes(0);
  const [worker] = page.workers();
  await worker.evaluate(() => {
    const { createCommandEncoder } = GPUDevice.prototype;
    GPUDevice.prototype.createCommandEncoder = function (...args) {
      GPUDevice.prototype.createCommandEncoder = createCommandEncoder;
      this.destroy();
      return createCommandEncoder.apply(this, args);
    };
  });
  await expect(page.getByText(/goes on from the last checkpoint/)).toBeVisible();
  await expect(app.lines("Loss")).toHaveCount(1);
  await app.passes(await app.done());

  await app.history();
  await page.keyboard.press("Escape");
  await worker.evaluate(() => void setTimeout(() => reportError(new Error("Out of luck."))));
  await expect(page.getByRole("alert")).toContainText(/worker stopped.*Out of luck/);
  await expect.poll(() => page.workers()).toEqual([]);
  await expect(app.lines("Loss")).toHaveCount(1);
  const before = await app.done();
  await app.button("Resume").click();
  await app.passes(before);
  await expect(page.getByRole("alert")).toHaveCount(0);
  await expect(await app.history()).toHaveCount(1);
});
