/** What an image's name tells of the CUDA in it. */
export interface CudaImage {
  /** Absent where the tag does not name it. */
  readonly cuda?: string;
  readonly lacksCompiler: boolean;
}

/** Images that are made for a GPU, though their tag names no version of CUDA. */
const OTHER_GPU_IMAGES =
  /^nvcr\.io\/nvidia\/(?:pytorch|tensorflow|jax|tritonserver|tensorrt):|(?:^|\/)tensorflow\/tensorflow:\S*gpu|(?:^|\/)vllm\/vllm-openai(?::|$)/;

export function cudaImage(image: string): CudaImage | undefined {
  const match = /(?:^|\/)(?:nvidia\/cuda:|pytorch\/pytorch:\S*?cuda)(\d+\.\d+)?/.exec(image);
  if (match) return { cuda: match[1], lacksCompiler: /-(?:runtime|base)\b/.test(image) };
  return OTHER_GPU_IMAGES.test(image) ? { lacksCompiler: false } : undefined;
}
