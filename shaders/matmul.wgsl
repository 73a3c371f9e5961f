// c = scale · a · b + plusScale · plus, for stacks of a [m, k] and b [k, n] with any strides.
// One thread keeps a tile of ROWS × COLUMNS sums in registers, and walks k four at a time. There are no barriers.
// A and B say how each operand is read: as vec4s along "k" or along its "outer" axis, with the result in vec4s too.
// Or both are "scalar": that one kernel takes any strides and sizes.
// With `terms` above 1 the products of a whole stack are added up. With `parts` above 1, k is cut into chunks,
// and c gets one stack for each.
// Where a workgroup is a quad of 2 × 2 tiles, each thread loads half its rows and columns, and has the other half from the
// neighbour that needs the same. It numbers its own half first, so `flip` turns its numbers into the tile's.
struct Params {
  m: u32, n: u32, k: u32, members: u32, terms: u32, chunk: u32, tilesDown: u32, tilesAcross: u32,
  aMember: u32, aOuter: u32, aK: u32, bMember: u32, bOuter: u32, bK: u32,
  cMember: u32, cRow: u32, cColumn: u32, plusMember: u32, plusRow: u32, plusColumn: u32,
  scale: f32, plusScale: f32,
}
#let PACKED = A !== "scalar"
#for i in 4
var<storage> ${["a", "b", "c", "plus"][i]}: array<${PACKED ? "vec4f" : "f32"}>;
#end
#let SHARES = HAS_QUADS && BLOCK === 2
#let QUADS = COLUMNS / 4
#let operands = [["a", A, SHARES ? ROWS / 2 : ROWS, "row", "m"], ["b", B, SHARES ? COLUMNS / 2 : COLUMNS, "column", "n"]]
#let swaps = ["quadSwapX", "quadSwapY"]
#let at = (x, mode, i, k) => (mode === "k" ? x + i + "[" + k + "]" : mode === "outer" ? x + (i >> 2) + "_" + k + "[" + (i & 3) + "]" : x + i + "_" + k)

fn put(member: u32, row: u32, column: u32, sums: ${PACKED ? "vec4f" : "f32"}) {
  let c_at = (member * params.cMember + row * params.cRow + column * params.cColumn) / ${PACKED ? 4 : 1}u;
  let plus_at = (member * params.plusMember + row * params.plusRow + column * params.plusColumn) / ${PACKED ? 4 : 1}u;
  if (row < params.m && column < params.n) {
    c[c_at] = params.scale * sums ${given.plus ? "+ params.plusScale * plus[plus_at]" : ""};
  }
}

fn run(index: u32, lane: u32) {
  // Neighbouring threads take a square of BLOCK × BLOCK tiles, so that they share what they load.
  let block = index / ${BLOCK * BLOCK}u;
  let across = (params.tilesAcross + ${BLOCK - 1}u) / ${BLOCK}u;
  let down = (params.tilesDown + ${BLOCK - 1}u) / ${BLOCK}u;
  let column = (block % across * ${BLOCK}u + index % ${BLOCK}u) * ${COLUMNS}u;
  let row = (block / across % down * ${BLOCK}u + index / ${BLOCK}u % ${BLOCK}u) * ${ROWS}u;
  let slot = block / (across * down);
#if SHARES
  let a_flip = index % 2u * ${ROWS / 2}u;
  let b_flip = index / 2u % 2u * ${COLUMNS / 2}u;
#else
  const a_flip = 0u;
  const b_flip = 0u;
  if (row >= params.m || column >= params.n) { return; }
#end
  let first = slot / params.members * params.chunk;
  let end = min(first + params.chunk, params.k);

  // A tile that hangs over the edge reads the last row or column again, and those sums are dropped.
#for side in 2
#let [x, mode, size, start, limit] = operands[side]
#if mode === "outer"
#for i in size / 4
  let ${x}_line${i} = min(${start} + ${x}_flip + ${4 * i}u, params.${limit} - 4u) / 4u;
#end
#else
#for i in size
  let ${x}_line${i} = min(${start} + ${x}_flip + ${i}u, params.${limit} - 1u) * params.${x}Outer ${mode === "k" ? "/ 4u" : ""};
#end
#end
#end
#for i in ROWS
#for j in QUADS
  var sum${i}_${j} = vec4f();
#end
#end

  for (var term = 0u; term < params.terms; term++) {
    let member = slot % params.members + term;
    for (var k = first; k < end; k += 4u) {
#for side in 2
#let [x, mode, size] = operands[side]
#if mode === "k"
      let ${x}_at = (member * params.${x}Member + k) / 4u;
#for i in size
      let ${x}${i} = ${x}[${x}_at + ${x}_line${i}];
#if SHARES
      let ${x}${size + i} = ${swaps[side]}(${x}${i});
#end
#end
#else
#let lines = mode === "outer" ? size / 4 : size
#for k in 4
      let ${x}_at${k} = (member * params.${x}Member + ${PACKED ? "(k + " + k + "u)" : "min(k + " + k + "u, end - 1u)"} * params.${x}K) ${mode === "outer" ? "/ 4u" : ""};
#for i in lines
      let ${x}${i}_${k} = ${x}[${x}_at${k} + ${x}_line${i}];
#if SHARES
      let ${x}${lines + i}_${k} = ${swaps[side]}(${x}${i}_${k});
#end
#end
#end
#end
#end
#for j in QUADS
#for k in 4
#let quad = "vec4f(" + [0, 1, 2, 3].map((lane) => at("b", B, 4 * j + lane, k)).join(", ") + ")"
      let right${j}_${k} = ${!PACKED && k > 0 ? "select(vec4f(), " + quad + ", k + " + k + "u < end)" : quad};
#end
#for i in ROWS
      sum${i}_${j} = ${[0, 1, 2, 3].reduce((sum, k) => "fma(vec4f(" + at("a", A, i, k) + "), right" + j + "_" + k + ", " + sum + ")", "sum" + i + "_" + j)};
#end
#end
    }
  }

#if PACKED
#for i in ROWS
#for j in QUADS
  put(slot, row + (${i}u ^ a_flip), column + (${4 * j}u ^ b_flip), sum${i}_${j});
#end
#end
#else
  // A loop over the rows compiles in half the time that writing every word out would.
  var sums = array(${Array.from({ length: ROWS * QUADS }, (_, e) => "sum" + Math.floor(e / QUADS) + "_" + (e % QUADS)).join(", ")});
  for (var i = 0u; i < ${SHARES ? ROWS + "u" : "min(" + ROWS + "u, params.m - row)"}; i++) {
#for j in COLUMNS
    put(slot, row + (i ^ a_flip), column + (${j}u ^ b_flip), sums[i * ${QUADS}u + ${j >> 2}u][${j & 3}]);
#end
  }
#end
}
