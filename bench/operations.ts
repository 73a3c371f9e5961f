import { numpy as np } from "@jax-js/jax";
import type { Gpu } from "../src/gpu/device.ts";
import { type Shape, swapped } from "../src/gpu/view.ts";
import { matmul } from "../src/ops/linalg/matmul.ts";
import { newtonSchulz } from "../src/ops/linalg/newton-schulz.ts";
import { orthonormalize } from "../src/ops/linalg/qr.ts";
import { svd } from "../src/ops/linalg/svd.ts";
import type { Tensor } from "../src/ops/tensor/tensor.ts";
import { jaxOperation } from "./jax.ts";
import { ourOperation } from "./ours.ts";
import { ratio, type Section } from "./report.ts";
import { inTurns } from "./timing.ts";

interface Operation {
  name: string;
  shapes: Shape[];
  flops?: number;
  ours: (...operands: Tensor[]) => Tensor[];
  jax?: (...operands: np.Array[]) => np.Array[];
}

const turned = (x: np.Array): np.Array => x.transpose([0, 2, 1]);

function product(m: number, k: number, n: number, form: "A·B" | "A·Bᵀ" | "Aᵀ·B"): Operation {
  const [a, b]: Shape[] = [
    [1, m, k],
    [1, k, n],
  ];
  const [turnA, turnB] = [form === "Aᵀ·B", form === "A·Bᵀ"];
  return {
    name: `${form}, ${m}·${k}·${n}`,
    shapes: [turnA ? swapped(a) : a, turnB ? swapped(b) : b],
    flops: 2 * m * k * n,
    ours: (x, y) => [matmul(turnA ? x.T : x, turnB ? y.T : y)],
    jax: (x, y) => [np.matmul(turnA ? turned(x) : x, turnB ? turned(y) : y)],
  };
}

function jaxNewtonSchulz(start: np.Array): np.Array[] {
  let x = start.ref.div(np.sqrt(np.square(start).sum([1, 2], { keepdims: true })).add(1e-7));
  for (let i = 0; i < 5; i++) {
    const gram = np.matmul(x.ref, turned(x.ref));
    const factor = gram.ref.mul(-4.775).add(np.matmul(gram.ref, gram).mul(2.0315));
    x = x.ref.mul(3.4445).add(np.matmul(factor, x));
  }
  return [x];
}

/** The products are those of `tiny`'s layers: forward, to the input's gradient, and to the weight's. */
const OPERATIONS: Operation[] = [
  ...(["A·B", "A·Bᵀ", "Aᵀ·B"] as const).map((form) => product(256, 256, 256, form)),
  ...[64, 176].flatMap((out) => [
    product(512, 64, out, "A·Bᵀ"),
    product(512, out, 64, "A·B"),
    product(out, 512, 64, "Aᵀ·B"),
  ]),
  {
    name: "Newton–Schulz, 6 × 64×176",
    shapes: [[6, 64, 176]],
    ours: (x) => [newtonSchulz(x, 5, 1e-7)],
    jax: jaxNewtonSchulz,
  },
  { name: "QR, 6 × 176×16", shapes: [[6, 176, 16]], ours: (x) => [orthonormalize(x)] },
  { name: "QR, 8 × 64×64", shapes: [[8, 64, 64]], ours: (x) => [orthonormalize(x)] },
  {
    name: "SVD, 8 × 64×64",
    shapes: [[8, 64, 64]],
    ours: (x) => Object.values(svd(x)),
    jax: (x) => np.linalg.svd(x, { fullMatrices: false }),
  },
];

export async function operations(gpu: Gpu): Promise<Section> {
  const rows: Section["rows"] = [];
  for (const { name, shapes, flops, ours, jax } of OPERATIONS) {
    const ms = await inTurns({ ours: await ourOperation(gpu, shapes, ours), jax: jax && jaxOperation(shapes, jax) }, 5);
    rows.push([name, ms.ours, ms.jax, ratio(ms.jax, ms.ours), ratio(flops && flops / 1e6, ms.ours)]);
  }
  return { title: "Operations alone, ms", columns: ["operation", "ours", "jax-js", "× jax-js", "GFLOP/s"], rows };
}
