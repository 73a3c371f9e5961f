import {
  makeBindGroupLayoutDescriptors,
  makeShaderDataDefinitions,
  makeStructuredView,
  type StructuredView,
} from "webgpu-utils";

/** What the host must know of a kernel to feed it, read off its WGSL by webgpu-utils. */
export interface Reflection {
  /** The size of its `Params`. */
  paramsBytes: number;
  /** The fields of a `Params` that lies at this place, each a typed array. */
  paramsView(buffer: ArrayBuffer, byteOffset: number): StructuredView;
  /** Of bind group 1. */
  storageLayout: GPUBindGroupLayoutDescriptor;
}

/** `signature` is a kernel's, from `assembleShader`. */
export function reflect(signature: string): Reflection {
  const definitions = makeShaderDataDefinitions(signature);
  const params = definitions.structs.Params;
  return {
    paramsBytes: params.size,
    paramsView: (buffer, byteOffset) => makeStructuredView(params, buffer, byteOffset),
    storageLayout: makeBindGroupLayoutDescriptors(definitions, { compute: { entryPoint: "main" } })[1],
  };
}
