import { resolve } from 'node:path';
import { InputError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { readIfFile } from '../io/files.js';
import { parseYaml } from '../io/yaml.js';
import { at, table } from '../project/lenient.js';

/** The inputs that the pipeline's own file gives to its includes. The job's variables do not tell those from defaults. */
export function writtenInputs({
  GITLAB_CI,
  CI_PROJECT_DIR = '.',
  CI_CONFIG_PATH = '.gitlab-ci.yml',
}: Variables): string[] {
  if (!GITLAB_CI) return [];
  try {
    const pipeline = parseYaml(readIfFile(resolve(CI_PROJECT_DIR, CI_CONFIG_PATH)), CI_CONFIG_PATH);
    return [at(pipeline, 'include')].flat().flatMap((include) => Object.keys(table(at(include, 'inputs'))));
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
