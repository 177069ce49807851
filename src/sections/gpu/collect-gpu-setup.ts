import { join } from 'node:path';
import { findPrograms, listFolder } from '../../io/paths.js';
import { runProcess, type ProcessOptions } from '../../io/process.js';
import { type Toolkits, type WslFacts } from './gpu-facts.js';

const LIBRARY_FOLDERS = ['usr/lib/x86_64-linux-gnu', 'usr/lib/aarch64-linux-gnu', 'usr/lib64', 'usr/lib'];

/** `root` is that of the file system. */
export function wslFacts(root: string): WslFacts {
  const inFolders = (folders: readonly string[]): string[] =>
    folders.flatMap((folder) => listFolder(join(root, folder)).map((name) => `/${folder}/${name}`));
  const libraries = inFolders([...LIBRARY_FOLDERS, 'usr/lib/wsl/lib']);
  const drivers = listFolder(join(root, 'usr/lib/wsl/drivers')).filter((name) => name.startsWith('nv'));
  return {
    hasHostDriver: [...libraries, ...inFolders(drivers.map((name) => `usr/lib/wsl/drivers/${name}`))].some((path) =>
      path.endsWith('/nvidia-smi'),
    ),
    // In a container the library is put among the system's own.
    hasLibcuda: libraries.some((path) => path.endsWith('/libcuda.so.1')),
    // Windows lends libcuda.so.1.1, while a driver for Linux has its own version in the name.
    linuxDriver: libraries.find((path) => /\/libcuda\.so\.\d{3}\./.test(path)),
  };
}

export async function findToolkits(options: ProcessOptions): Promise<Toolkits> {
  const { CUDA_HOME: home } = options.variables;
  if (!home) return {};
  const [inCudaHome, onPath] = await Promise.all(
    [{ PATH: join(home, 'bin') }, options.variables].map(async (variables) => {
      const [nvcc] = findPrograms('nvcc', variables);
      return nvcc && /release (\d+\.\d+)/.exec((await runProcess([nvcc, '--version'], options)).stdout)?.[1];
    }),
  );
  return { inCudaHome, onPath };
}
