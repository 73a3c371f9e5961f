// A kernel's uniform and storages. All storages are read_write because they may be ranges of one arena,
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
