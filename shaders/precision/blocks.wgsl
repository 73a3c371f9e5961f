// The formats of `src/ops/tensor/packed-formats.ts`, four values at a time. Each has `encode_…` and `decode_…`, which take the scales
// of the values' blocks: `amax`, the largest magnitude, and the `power` of range expansion.
#include fp8

// Whether a value between two neighbours goes to the upper.
fn rounds_up(x: vec4f, lower: vec4f, upper: vec4f, rounding: Rounding) -> vec4u {
  let threshold = select(vec4f(0.5), (vec4f(rounding.random >> vec4u(9u)) + 0.5) * 0x1p-23f, rounding.stochastic);
  return vec4u(x - lower > threshold * (upper - lower));
}

fn encode_bf16(x: vec4f, amax: vec4f, power: vec4f, rounding: Rounding) -> vec4u {
  return bf16_encode(bitcast<vec4u>(x), rounding, false);
}

fn decode_bf16(code: vec4u, amax: vec4f, power: vec4f) -> vec4f {
  return bitcast<vec4f>(bf16_decode(code));
}

fn encode_e4m3(x: vec4f, amax: vec4f, power: vec4f, rounding: Rounding) -> vec4u {
  return scaled_encode(E4M3, x, amax, rounding);
}

fn decode_e4m3(code: vec4u, amax: vec4f, power: vec4f) -> vec4f {
  return scaled_decode(E4M3, code, amax);
}

// Range expansion ("COAT", Xi et al., 2024): the power that makes a block's magnitudes span 448²/2, in sixteenths.
fn expansion_power(amax: f32, least: f32) -> f32 {
  let span = log2(max(amax, SMALLEST_NORMAL)) - log2(max(least, SMALLEST_NORMAL));
  return clamp(floor(16.0 * log2(100352.0) / max(span, 0.125)) / 16.0, 0.0625, 64.0);
}

fn encode_expanded(x: vec4f, amax: vec4f, power: vec4f, rounding: Rounding) -> vec4u {
  let magnitude = max(abs(x), vec4f(SMALLEST_NORMAL));
  // The ratio itself could underflow.
  let octaves = min(log2(magnitude) - log2(max(amax, vec4f(SMALLEST_NORMAL))), vec4f());
  let raised = bitcast<vec4u>(E4M3.largest * exp2(power * octaves));
  var code = fp8_encode(E4M3, raised, NEAREST, true);
  if (rounding.stochastic) {
    // The odds are taken between the decoded neighbours: taken between the raised ones, they would leave a bias.
    code = min(fp8_encode(E4M3, raised, TOWARDS_ZERO, true), vec4u(E4M3.top - 1u));
    code += rounds_up(magnitude, decode_expanded(code, amax, power), decode_expanded(code + 1u, amax, power), rounding);
  }
  return select(code | select(vec4u(), vec4u(0x80u), x < vec4f()), vec4u(), abs(x) < vec4f(SMALLEST_NORMAL));
}

// A block that has never been written has a power of 0.
fn decode_expanded(code: vec4u, amax: vec4f, power: vec4f) -> vec4f {
  let share = scaled_decode(E4M3, code, vec4f(1.0));
  return sign(share) * amax * exp2(log2(max(abs(share), vec4f(SMALLEST_NORMAL))) / max(power, vec4f(0.0625)));
}

// The dynamic map ("8-bit Optimizers via Block-wise Quantization", Dettmers et al., 2022) cuts each of seven decades
// into twice as many cells as the one below. Rank 0 is zero, the cells' centres follow, and the last rank is 1.
// `finer` is 1 for the unsigned map, which spends the sign bit on halving each cell.
fn decade_top(decade: vec4u) -> vec4f {
  let one = vec4f(1.0);
  return select(vec4f(1e-6), vec4f(1e-5), (decade & vec4u(1u)) != vec4u())
    * select(one, vec4f(1e2), (decade & vec4u(2u)) != vec4u())
    * select(one, vec4f(1e4), (decade & vec4u(4u)) != vec4u());
}

fn dynamic_value(rank: vec4u, finer: u32) -> vec4f {
  // As a float, the cell's number has the decade for its exponent and the cell's centre for its mantissa.
  let number = bitcast<vec4u>(vec4f(rank + finer) + 0.5);
  let decade = (number >> vec4u(23u)) - (127u + finer);
  let centre = bitcast<vec4f>((number & vec4u(0x7FFFFFu)) | vec4u(0x3F800000u)) - 1.0;
  let value = select((0.1 + 0.9 * centre) * decade_top(decade), vec4f(1.0), decade == vec4u(7u));
  return select(value, vec4f(), rank == vec4u());
}

fn dynamic_rank(magnitude: vec4f, amax: vec4f, finer: u32, rounding: Rounding) -> vec4u {
  let share = magnitude / max(amax, vec4f(SMALLEST_NORMAL));
  let decade = vec4u(clamp(log2(max(share, vec4f(1e-8))) / log2(10.0) + 7.0, vec4f(), vec4f(6.0)));
  let cells = vec4f(vec4u(1u) << (decade + finer));
  let centres_below = clamp(floor((share / decade_top(decade) - 0.1) / 0.9 * cells + 0.5), vec4f(), cells);
  let rank = vec4u(cells + centres_below) - (1u + finer);
  return rank + rounds_up(share, dynamic_value(rank, finer), dynamic_value(rank + 1u, finer), rounding);
}

// This map holds second moments, whose roots are divisors. So a positive value never becomes zero, however it is rounded.
fn encode_dynamicUnsigned(x: vec4f, amax: vec4f, power: vec4f, rounding: Rounding) -> vec4u {
  return max(dynamic_rank(max(x, vec4f()), amax, 1u, rounding), vec4u(x > vec4f()));
}

fn decode_dynamicUnsigned(code: vec4u, amax: vec4f, power: vec4f) -> vec4f {
  return dynamic_value(code, 1u) * amax;
}

// There is no −1. As in bitsandbytes, rounding to nearest never takes a negative value to zero.
fn encode_dynamicSigned(x: vec4f, amax: vec4f, power: vec4f, rounding: Rounding) -> vec4u {
  let rank = dynamic_rank(abs(x), amax, 0u, rounding);
  return select(127u + rank, 127u - clamp(rank, vec4u(u32(!rounding.stochastic)), vec4u(127u)), x < vec4f());
}

fn decode_dynamicSigned(code: vec4u, amax: vec4f, power: vec4f) -> vec4f {
  let rank = vec4i(code) - 127;
  return sign(vec4f(rank)) * dynamic_value(vec4u(abs(rank)), 0u) * amax;
}
