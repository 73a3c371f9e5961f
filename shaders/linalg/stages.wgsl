// The frame of an algorithm that goes in stages, each made of `items` independent pieces for each matrix.
// The including kernel defines `work(member, stage, item)`, and has `${STAGE_PARAMS}` among its Params.
// A thread takes one item. With THREADS above 1, a workgroup takes its matrix through several stages; otherwise a launch is a stage.
fn run(index: u32, lane: u32) {
#if THREADS > 1
  let first = params.iteration * params.stagesPerLaunch;
  for (var stage = first; stage < min(first + params.stagesPerLaunch, params.stages); stage++) {
    if (lane < params.items) { work(index, stage, lane); }
    storageBarrier();
  }
#else
  // Neighbouring threads take the same item of different matrices, and so the same branches.
  work(index % params.members, params.iteration, index / params.members);
#end
}
