import { condaFactor } from './conda.js';
import type { OpenFactor } from './factor.js';
import { interpreterFactor } from './interpreter.js';
import { packagesFactor } from './packages.js';
import { variablesFactor } from './variables.js';

export const FACTORS: readonly OpenFactor[] = [interpreterFactor, packagesFactor, condaFactor, variablesFactor];
