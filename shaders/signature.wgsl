// A kernel without its body, for reflection: parsing every body on the host would slow the start.
#include bindings

// A layout lists only what its entry point uses.
@compute @workgroup_size(1)
fn main() {
#for i in types.length
  let element${i} = storage${i}[0];
#end
}
