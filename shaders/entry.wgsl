// The frame around every kernel. All storages are read_write because they may be ranges of one arena,
// and a buffer cannot be both read-only and writable within a dispatch.
${struct}
#if THREADS > 1
@group(0) @binding(0) var<uniform> params: Params;
#else
// SwiftShader loads a uniform anew at every use, so it is copied once. Threads that share a call cannot: its barriers need uniform values.
@group(0) @binding(0) var<uniform> given_params: Params;
var<private> params: Params;
#end
#for i in types.length
@group(1) @binding(${i}) var<storage, read_write> storage${i}: array<${types[i]}>;
#end
const THREADS = ${THREADS}u;

${body}

@compute @workgroup_size(${THREADS > 1 ? THREADS : GROUP_SIZE})
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let group = id.y * ${GRID_WIDTH}u + id.x;
#if THREADS > 1
  if (group < params.calls) { run(group, lane); }
#else
  params = given_params;
  let index = group * ${GROUP_SIZE}u + lane;
  if (index < params.calls) { run(index, 0u); }
#end
}
