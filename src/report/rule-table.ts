import { BOUNDS_RULES } from '../bounds/bounds-rules.js';
import { DIAGNOSIS_RULES } from '../diagnosis/diagnosis-rules.js';
import { CONTAINER_RULES } from '../sections/containers/containers-rules.js';
import { DEEP_RULES } from '../sections/deep/deep-rules.js';
import { DRIFT_RULES } from '../sections/drift/drift-rules.js';
import { GPU_RULES } from '../sections/gpu/gpu-rules.js';
import { HEALTH_RULES } from '../sections/health/health-rules.js';
import { LICENSE_RULES } from '../sections/licenses/licenses-rules.js';
import { LOCK_RULES } from '../sections/locks/locks-rules.js';
import { REQUIREMENT_RULES } from '../sections/requirements/requirements-rules.js';
import { SMOKE_RULES } from '../sections/smoke/smoke-rules.js';
import { TOOL_RULES } from '../sections/tools/tools-rules.js';
import { UPSTREAM_RULES } from '../sections/upstream/upstream-rules.js';
import { POLICY_RULES } from './policy-rules.js';

/** Every rule. Each is defined in the folder of the code that reports it. */
export const RULES = {
  ...DRIFT_RULES,
  ...POLICY_RULES,
  ...DIAGNOSIS_RULES,
  ...TOOL_RULES,
  ...LOCK_RULES,
  ...REQUIREMENT_RULES,
  ...BOUNDS_RULES,
  ...HEALTH_RULES,
  ...GPU_RULES,
  ...CONTAINER_RULES,
  ...LICENSE_RULES,
  ...DEEP_RULES,
  ...SMOKE_RULES,
  ...UPSTREAM_RULES,
};

export type RuleId = keyof typeof RULES;
export const RULE_IDS = Object.keys(RULES) as RuleId[];
