import { join } from 'node:path';
import { environmentsIn, type Runner, word } from './runner.js';

export const pixi: Runner = {
  name: 'pixi',
  command: word('pixi +r(?:un)?'),
  variable: 'PIXI_ENVIRONMENT_NAME',
  environments: (projectFolder) => environmentsIn(join(projectFolder, '.pixi', 'envs')),
};
