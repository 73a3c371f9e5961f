// The loss of each row of logits [rows, vocabulary], times `scale`. One call takes a row. A target whose top bit is set counts for nothing.
// With GRADIENT the logits are replaced by the gradient of the sum of those. `hits` is `scale` where the target is the first of the largest logits.
struct Params { vocabulary: u32, scale: f32 }
var<storage> logits: array<f32>;
var<storage> targets: array<u32>;
var<storage> losses: array<f32>;
var<storage> hits: array<f32>;
alias Partial = f32;
#include workgroup-reduce

fn run(row: u32, lane: u32) {
  let base = row * params.vocabulary;
  let wanted = targets[row] & 0x7fffffffu;
  let scale = select(0.0, params.scale, targets[row] == wanted);
  let own = logits[base + wanted];

  var top = own;
  for (var i = lane; i < params.vocabulary; i += THREADS) { top = max(top, logits[base + i]); }
  top = workgroup_max(top, lane);
  var total = 0.0;
  for (var i = lane; i < params.vocabulary; i += THREADS) { total += exp(logits[base + i] - top); }
  total = workgroup_sum(total, lane);

#if given.hits
  var ties = 0.0;
  for (var i = lane; i < wanted; i += THREADS) { ties += f32(logits[base + i] == own); }
  ties = workgroup_sum(ties, lane);
#end

  if (lane == 0u) {
    losses[row] = (log(total) + (top - own)) * scale;
#if given.hits
    hits[row] = select(0.0, scale, own >= top && ties == 0.0);
#end
  }
#if GRADIENT
#if THREADS > 1
  // Every thread has read the target's logit before one of them overwrites it.
  storageBarrier();
#end
  let share = scale / total;
  for (var i = lane; i < params.vocabulary; i += THREADS) {
    logits[base + i] = exp(logits[base + i] - top) * share - select(0.0, scale, i == wanted);
  }
#end
}
