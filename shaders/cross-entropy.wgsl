// The loss of each row of logits [rows, vocabulary], times `scale`. One call takes a row.
// With GRADIENT the logits are replaced by the gradient of the sum of those. `hits` is `scale` where no logit beats the target's.
struct Params { vocabulary: u32, scale: f32 }
var<storage> logits: array<f32>;
var<storage> targets: array<u32>;
var<storage> losses: array<f32>;
var<storage> hits: array<f32>;
alias Partial = f32;
#include workgroup-reduce

fn run(row: u32, lane: u32) {
  let base = row * params.vocabulary;
  let wanted = targets[row];
  let own = logits[base + wanted];

  var top = own;
  for (var i = lane; i < params.vocabulary; i += THREADS) { top = max(top, logits[base + i]); }
  top = workgroup_max(top, lane);
  var total = 0.0;
  for (var i = lane; i < params.vocabulary; i += THREADS) { total += exp(logits[base + i] - top); }
  total = workgroup_sum(total, lane);

  if (lane == 0u) {
    losses[row] = (log(total) + (top - own)) * params.scale;
#if given.hits
    hits[row] = select(0.0, params.scale, own >= top);
#end
  }
#if GRADIENT
#if THREADS > 1
  // Every thread has read the target's logit before one of them overwrites it.
  storageBarrier();
#end
  let share = params.scale / total;
  for (var i = lane; i < params.vocabulary; i += THREADS) {
    logits[base + i] = exp(logits[base + i] - top) * share - select(0.0, params.scale, i == wanted);
  }
#end
}
