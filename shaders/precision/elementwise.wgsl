// A chain of assignments, some of them to packed tensors. One call takes one block: it evaluates the chain for every
// element, holding the packed tensors' new values in registers, then finds their scales and encodes them.
// `count` is the number of indices, each of WIDTH elements.
struct Params { count: u32, key: u32, step: u32, ${FIELDS} }
#include expression
#include hash
alias Partial = vec2f;
#include workgroup-reduce
#let stores = PACKED.filter((each) => each.stored)
const QUADS = ${BLOCK / 4}u / THREADS;
const HUGE = 3e38f;

#for i in stores.length
var<private> ${stores[i].tensor}_value: V;
#end

fn evaluate(index: u32) {
${LINES}
}

// Widens a range, the largest magnitude and minus the least that is not zero, so that maxima alone combine ranges.
fn widen(range: vec2f, x: vec4f) -> vec2f {
  let high = abs(x);
  let low = -select(high, vec4f(HUGE), high < vec4f(SMALLEST_NORMAL));
  return max(max(range, max(vec2f(high.x, low.x), vec2f(high.y, low.y))), max(vec2f(high.z, low.z), vec2f(high.w, low.w)));
}

fn run(index: u32, lane: u32) {
  let first = index * ${BLOCK / 4}u;
  let quads = min(${BLOCK / 4}u, ${WIDTH === 4 ? "params.count" : "(params.count + 3u) / 4u"} - first);
#for i in stores.length
  var held${i}: array<vec4f, QUADS>;
  var range${i} = vec2f(0.0, -HUGE);
#end
  for (var quad = lane; quad < quads; quad += THREADS) {
#if WIDTH === 4
    evaluate(first + quad);
#for i in stores.length
    let values${i} = ${stores[i].tensor}_value;
#end
#else
#for i in stores.length
    var values${i} = vec4f();
#end
    let element = 4u * (first + quad);
    for (var j = 0u; j < min(4u, params.count - element); j++) {
      evaluate(element + j);
#for i in stores.length
      values${i} = select(values${i}, vec4f(${stores[i].tensor}_value), vec4u(0u, 1u, 2u, 3u) == vec4u(j));
#end
    }
#end
#for i in stores.length
    held${i}[quad / THREADS] = values${i};
    range${i} = widen(range${i}, values${i});
#end
  }
#if THREADS > 1
  // Every thread has read the old scales before one of them writes the new.
  storageBarrier();
#end

#for i in stores.length
#let { tensor, name, bits, scales, stochastic } = stores[i]
  {
    let range = ${scales > 0 ? "workgroup_max(range" + i + ", lane)" : "vec2f()"};
    let power = ${scales > 1 ? "expansion_power(range.x, -range.y)" : "1.0"};
    let head = index * ${tensor}_BLOCK_WORDS;
#for j in scales
    if (lane == 0u) { ${tensor}[head + ${j}u] = bitcast<u32>(${["range.x", "power"][j]}); }
#end
    for (var quad = lane; quad < quads; quad += THREADS) {
#if stochastic
      let rounding = Rounding(true, hash(vec4u(first + quad, ${i}u, params.step, params.key)));
#else
      let rounding = NEAREST;
#end
      let codes = encode_${name}(held${i}[quad / THREADS], vec4f(range.x), vec4f(power), rounding);
#if bits === 8
      ${tensor}[head + ${scales}u + quad] = pack_bytes(codes);
#else
      let words = pack_halves(codes);
      ${tensor}[head + 2u * quad] = words.x;
      ${tensor}[head + 2u * quad + 1u] = words.y;
#end
    }
  }
#end
}
