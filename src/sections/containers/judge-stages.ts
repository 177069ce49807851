import { compareVersionTexts } from '../../packaging/version.js';
import { CONTAINER_RULES } from '../../report/rules/containers-rules.js';
import { problem, type Problem } from '../problem.js';
import { type RunStep, type Stage } from './container-facts.js';
import { cudaImage } from './cuda-images.js';

/** How a requirement or an index names its CUDA. The first group is the major version. */
const NAMES_CUDA =
  /(?:\/whl\/(?:nightly\/|test\/)?cu|\+cu|--torch-backend[ =]cu|\bcupy-cuda|\bjax\[cuda|\bpytorch-cuda=|\bcudatoolkit=)(1\d)[\w.]*\]?/g;

/** The major CUDA of the builds that the public index has, from each release on. */
const DEFAULT_BUILDS = {
  torch: [
    ['2.11', '13'],
    ['2.1', '12'],
    ['1.13', '11'],
  ],
  tensorflow: [
    ['2.15', '12'],
    ['2.4', '11'],
  ],
} as const;

const DRIVER =
  /(?<![\w/.-])(?:nvidia-(?:driver|dkms|headless)(?:-\d[\w-]*)?|nvidia-open|cuda-drivers(?:-\d+)?)(?![\w/.-])/;
const DRIVER_INSTALLER = /NVIDIA-Linux-\S+\.run|ubuntu-drivers (?:auto)?install/;

/** Packages that an index has only as source, and ways to ask for a build with CUDA. */
const EXTENSION =
  /(?<![\w/.=-])(?:flash[-_]attn|mamba[-_]ssm|causal[-_]conv1d|pycuda)(?![\w/.-]| *@ *http)|(?:NVIDIA\/apex|facebookresearch\/detectron2|NVlabs\/tiny-cuda-nn)\b|-D(?:GGML_CUDA|LLAMA_CUBLAS|LLAMA_CUDA)=(?:on|1)/i;
const HAS_COMPILER =
  /cuda-(?:nvcc|toolkit|compiler|minimal-build)|cudatoolkit-dev|SKIP_CUDA_BUILD|COPY .*\/usr\/local\/cuda/i;
export function judgeStages(file: string, stages: readonly Stage[]): Problem[] {
  return stages.flatMap((stage) => {
    const report: Reporter = (rule, { line }, detail, message, fix) =>
      problem(rule, file, detail, `\`${file}\` ${message}.`, { fix, location: { file, line } });
    return [...driverInstalls(stage, report), ...missingCompiler(stage, report), ...otherCuda(stage, report)];
  });
}

type Reporter = (
  rule: keyof typeof CONTAINER_RULES,
  step: RunStep,
  detail: string,
  message: string,
  fix: string,
) => Problem;

/** What a step asks a Python installer for. */
function requested({ pythonInstalls, requirements }: RunStep): string {
  return pythonInstalls.length ? [...pythonInstalls, requirements].join('\n') : '';
}

function driverInstalls({ steps }: Stage, report: Reporter): Problem[] {
  return steps.flatMap((step) => {
    const installs = step.commands.filter((command) =>
      /\b(?:apt(?:-get)?|dnf|yum|zypper)\b.*\binstall\b/.test(command),
    );
    const found = (DRIVER.exec(installs.join('\n')) ?? DRIVER_INSTALLER.exec(step.command))?.[0];
    if (!found) return [];
    const message = `installs the driver with \`${found}\`. A container gets its driver from the host, and another one in the image conflicts with it`;
    return report(
      'gpu-driver-in-image',
      step,
      'driver',
      message,
      'Take it out, and install the NVIDIA Container Toolkit on the host.',
    );
  });
}

function compiledExtension(step: RunStep): string | undefined {
  // A wheel from an earlier stage or from another index needs no compiler.
  const hasWheels = /--no-index|--find-links|--only-binary|\s-f\s|\/whl\/cu\d+\b.*llama/.test(step.command);
  const wanted = requested(step);
  // A manifest also lists what is in extras that are not installed.
  return hasWheels || !wanted
    ? undefined
    : EXTENSION.exec(wanted.includes('[project') ? step.command : `${step.command}\n${step.requirements}`)?.[0];
}

function missingCompiler({ image, steps, history }: Stage, report: Reporter): Problem[] {
  if (!cudaImage(image)?.lacksCompiler || HAS_COMPILER.test(history)) return [];
  return steps.flatMap((step) => {
    const extension = compiledExtension(step);
    if (!extension) return [];
    const fix = `Build it on \`${image.replace(/@.*/, '').replace(/-(?:runtime|base)\b/, '-devel')}\`, or install a wheel of it.`;
    return report(
      'gpu-compiler-missing',
      step,
      extension,
      `compiles \`${extension}\` on \`${image}\`, which has no CUDA compiler`,
      fix,
    );
  });
}

function otherCuda({ image, steps }: Stage, report: Reporter): Problem[] {
  const ofImage = cudaImage(image)?.cuda;
  if (!ofImage) return [];
  const named = steps.flatMap((step) =>
    [...requested(step).matchAll(NAMES_CUDA)].map(([text, cuda = '']) => ({
      step,
      text: text.replace(/^\W*(?:whl\/)?/, ''),
      cuda,
    })),
  );
  const builds = named.length ? named : defaultBuilds(steps);
  // A file that offers several builds picks one of them by an argument.
  const [build] = builds.some(({ cuda }) => ofImage.startsWith(`${cuda}.`)) ? [] : builds;
  if (!build) return [];
  const message = `installs a build for CUDA ${build.cuda} (\`${build.text}\`) on an image with CUDA ${ofImage}`;
  return [
    report(
      'gpu-image-mismatch',
      build.step,
      `CUDA ${build.cuda}`,
      message,
      `Take the build for CUDA ${ofImage}, or a base image with CUDA ${build.cuda}.`,
    ),
  ];
}

/** PyTorch's wheels bring CUDA's libraries, so the image's own matter only to an extension that is compiled against both. */
function defaultBuilds(steps: readonly RunStep[]): { step: RunStep; text: string; cuda: string }[] {
  const frameworks = steps.some(compiledExtension) ? (['torch', 'tensorflow'] as const) : (['tensorflow'] as const);
  return steps.flatMap((step) =>
    frameworks.flatMap((name) => {
      const [text, version = ''] = new RegExp(String.raw`(?<![\w-])${name}==([\d.]*\d)`).exec(requested(step)) ?? [];
      const [, cuda] = DEFAULT_BUILDS[name].find(([first]) => text && compareVersionTexts(version, first) >= 0) ?? [];
      return text && cuda ? { step, text, cuda } : [];
    }),
  );
}
