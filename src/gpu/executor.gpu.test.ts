import { expect, test, vi } from "vitest";
import { testGpu } from "../../tests/support/gpu.ts";
import { output, persistent } from "../ops/tensor/tensor.ts";
import { requestGpu } from "./device.ts";
import { Executor } from "./executor.ts";
import { recordProgram } from "./program.ts";
import { ProgramCache } from "./program-cache.ts";
import { recording } from "./recording.ts";
import { MAX_SUBMIT_MS } from "./submission.ts";

test("steps in one submit each see their own host values, and a released tensor starts again from zero", async () => {
  const executor = new Executor(await testGpu());
  const total = persistent("total", "optimizerState", [1, 1, 1]);
  const programs = new ProgramCache("software", () => {
    if (recording().choose((t) => t === 4)) recording().release(total.storage);
    output("total", total.assign(total.add((t) => t)));
  });
  const steps = [1, 2, 3, 4, 5];
  for (const t of steps) await executor.compile(programs.at(t));
  const results = await executor.submit(steps.map((t) => executor.job(programs.at(t), t)));
  expect(results.map(({ outputs }) => outputs.total[0])).toEqual([1, 3, 6, 4, 9]);
  expect(new Set(steps.map((t) => programs.at(t))).size).toBe(2);
  executor.dispose();
});

test("a program without outputs is waited for too", async () => {
  const executor = new Executor(await testGpu());
  const large = persistent("large", "weights", [1, 2048, 2048]);
  const program = recordProgram("software", 0, () => large.assign(large.add(1).sqrt().exp().log()));
  await executor.compile(program);
  let earlierIsDone = false;
  const earlier = executor.submit([executor.job(program, 0), executor.job(program, 0)]);
  executor.gpu.device.queue.onSubmittedWorkDone().then(() => {
    earlierIsDone = true;
  });
  await Promise.all([earlier, executor.measure(program)]);
  expect(earlierIsDone).toBe(true);
  executor.dispose();
});

test("a tensor beyond WebGPU's limits is refused by name, and the device goes on working", async () => {
  const executor = new Executor(await testGpu());
  const fill = (rows) =>
    executor.once(() => output("x", persistent(`${rows} rows`, "weights", [1, rows, 8192]).assign(2)));
  await expect(fill(8192)).rejects.toThrow(/8192 rows.*256 MiB/);
  expect((await fill(1)).x[8191]).toBe(2);
  executor.dispose();
});

test("long work is cut into several submits, even between the repeats of one launch, and none of it is lost", async () => {
  const executor = new Executor(await testGpu());
  const total = persistent("total", "weights", [1, 1, 1]);
  const program = recordProgram("software", 0, () => output("total", total.assign(total.add(1))));
  Object.assign(program.dispatches[0], { repeat: 7, slowMs: MAX_SUBMIT_MS / 2 });
  await executor.measure(program);
  const submit = vi.spyOn(executor.gpu.device.queue, "submit");
  expect((await executor.measure(program)).total[0]).toBe(14);
  expect(submit).toHaveBeenCalledTimes(4);
  submit.mockRestore();
  executor.dispose();
});

test("running out of memory in one measurement does not fail the next", async () => {
  const gpu = await requestGpu();
  const { device } = gpu;
  const [create, pop] = [device.createBuffer.bind(device), device.popErrorScope.bind(device)];
  // A failed allocation gives an invalid buffer, and an error in the innermost scope.
  vi.spyOn(device, "createBuffer").mockImplementationOnce((wanted) => create({ ...wanted, usage: 0 }));
  const program = recordProgram("software", 0, () => output("x", 3));
  const executor = new Executor(gpu);
  await executor.compile(program);
  vi.spyOn(device, "popErrorScope").mockImplementationOnce(() => pop().then(() => new GPUOutOfMemoryError("full")));
  await expect(executor.measure(program)).rejects.toThrow(/out of memory/);
  expect((await new Executor(gpu).measure(program)).x[0]).toBe(3);
  device.destroy();
});
