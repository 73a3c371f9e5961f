// RMSNorm, or LayerNorm if CENTRED, over the rows of x [rows, width]. One call takes a row.
// Forward writes y, and `statistics` [2, rows]: 1/deviation, then the mean (LayerNorm only).
// Backward (given dy) writes dx, adding `plus`, the gradient that came around by the residual path.
struct Params { items: u32, rows: u32, inverseWidth: f32, eps: f32 }
#let V = PACKED ? "vec4f" : "f32"
var<storage> x: array<${V}>;
var<storage> gain: array<${V}>;
var<storage> bias: array<${V}>;
var<storage> y: array<${V}>;
var<storage> dy: array<${V}>;
var<storage> plus: array<${V}>;
var<storage> dx: array<${V}>;
var<storage> statistics: array<f32>;
alias Partial = f32;
#include workgroup-reduce

fn row_mean(total: ${V}, lane: u32) -> f32 {
  return workgroup_sum(${PACKED ? "total.x + total.y + total.z + total.w" : "total"}, lane) * params.inverseWidth;
}

fn run(row: u32, lane: u32) {
  let base = row * params.items;
#if given.dy
  let inverse = statistics[row];
  let centre = ${CENTRED ? "statistics[params.rows + row]" : "0.0"};
  var total = ${V}();
  var along = ${V}();
  for (var i = lane; i < params.items; i += THREADS) {
    let e = dy[base + i] * gain[i];
    total += e;
    along += e * (x[base + i] - centre);
  }
  let shift = ${CENTRED ? "row_mean(total, lane)" : "0.0"};
  let slope = row_mean(along, lane) * inverse * inverse;
  for (var i = lane; i < params.items; i += THREADS) {
    dx[base + i] = inverse * (dy[base + i] * gain[i] - shift - (x[base + i] - centre) * slope) ${given.plus ? "+ plus[base + i]" : ""};
  }
#else
#if CENTRED
  var total = ${V}();
  for (var i = lane; i < params.items; i += THREADS) { total += x[base + i]; }
  let centre = row_mean(total, lane);
  if (lane == 0u) { statistics[params.rows + row] = centre; }
#else
  let centre = 0.0;
#end
  var squares = ${V}();
  for (var i = lane; i < params.items; i += THREADS) {
    let centred = x[base + i] - centre;
    squares += centred * centred;
  }
  let inverse = 1.0 / sqrt(row_mean(squares, lane) + params.eps);
  if (lane == 0u) { statistics[row] = inverse; }
  for (var i = lane; i < params.items; i += THREADS) {
    y[base + i] = (x[base + i] - centre) * inverse * gain[i] ${given.bias ? "+ bias[i]" : ""};
  }
#end
}
