import type { Dispatch } from "./recording.ts";
import { assembleShader, bindingsOf, type Shader, shaderKey } from "./shader-assembly.ts";

/** The most that one dispatch's `Params` may take. */
export const MAX_PARAMS_BYTES = 1024;

export interface Kernel extends Omit<Shader, "code"> {
  pipeline: GPUComputePipeline;
  storageLayout: GPUBindGroupLayout;
}

export interface CompileProgress {
  compiled: number;
  requested: number;
}

/** Compiles each kernel once per device, off the calling thread. */
export class PipelineCache {
  readonly paramsLayout: GPUBindGroupLayout;
  readonly progress: CompileProgress = { compiled: 0, requested: 0 };
  onProgress: ((progress: CompileProgress) => void) | undefined;
  private readonly kernels = new Map<string, Promise<Kernel>>();
  private readonly storageLayouts: GPUBindGroupLayout[] = [];

  constructor(private readonly device: GPUDevice) {
    this.paramsLayout = device.createBindGroupLayout({
      entries: [{ binding: 0, visibility: GPUShaderStage.COMPUTE, buffer: { hasDynamicOffset: true } }],
    });
  }

  kernelFor(dispatch: Dispatch): Promise<Kernel> {
    const key = shaderKey(dispatch);
    const kernel = this.kernels.get(key) ?? this.compile(dispatch);
    this.kernels.set(key, kernel);
    return kernel;
  }

  private storageLayout(count: number): GPUBindGroupLayout {
    this.storageLayouts[count] ??= this.device.createBindGroupLayout({
      entries: Array.from({ length: count }, (_, binding) => ({
        binding,
        visibility: GPUShaderStage.COMPUTE,
        buffer: { type: "storage" },
      })),
    });
    return this.storageLayouts[count];
  }

  private async compile(dispatch: Dispatch): Promise<Kernel> {
    const { device, progress } = this;
    const label = dispatch.kernel;
    const { code, ...shader } = assembleShader(dispatch);
    const storageLayout = this.storageLayout(bindingsOf(dispatch).length);
    const layout = device.createPipelineLayout({ bindGroupLayouts: [this.paramsLayout, storageLayout] });
    device.pushErrorScope("validation");
    const module = device.createShaderModule({ label, code });
    const invalid = device.popErrorScope();
    progress.requested++;
    this.onProgress?.(progress);
    try {
      const pipeline = await device.createComputePipelineAsync({ label, layout, compute: { module } });
      return { ...shader, pipeline, storageLayout };
    } catch (cause) {
      throw new Error(`Kernel ${label} does not compile: ${(await invalid)?.message ?? cause}`, { cause });
    } finally {
      progress.compiled++;
      this.onProgress?.(progress);
    }
  }
}
