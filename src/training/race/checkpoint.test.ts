import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../common/errors.ts";
import { readCheckpoint } from "./checkpoint.ts";
import { pack, unpack } from "./pack.ts";

const sample = readFileSync("tests/samples/version-1.checkpoint");

test("packing keeps what JSON would lose", async () => {
  const plain = {
    words: Uint32Array.of(1, 2 ** 32 - 1, 3).subarray(1),
    scores: new Map([["a", [Infinity, Number.NaN]]]),
  };
  const { blob, ...rest } = await unpack(pack({ blob: new Blob(["odd"]), ...plain }));
  expect(rest).toEqual(plain);
  expect(await blob.text()).toBe("odd");
});

test.each([
  [pack({ version: 2 }), /has version 2.* Update/],
  [new Blob(["{}"]), /another kind of file/],
  [new Blob([sample.subarray(0, -1)]), /cut off/],
  [pack({ version: 1 }), /damaged/],
])("%#: an unusable checkpoint is refused with its cause", (blob, message) =>
  expect(readCheckpoint(blob)).rejects.toThrow(message),
);

test("a damaged header gives a checkpoint or an input error", async () => {
  const headerEnd = 12 + sample.readUint32LE(8);
  const check = (at, byte) =>
    readCheckpoint(new Blob([sample.subarray(0, at), Uint8Array.of(byte), sample.subarray(at + 1)])).then(
      ({ runs }) => runs.length === 1,
      (error) => error instanceof InputError,
    );
  await fc.assert(fc.asyncProperty(fc.nat(headerEnd), fc.nat(127), check), { seed: 1, numRuns: 300 });
});
