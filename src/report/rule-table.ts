import { BOUNDS_RULES } from './rules/bounds-rules.js';
import { CONTAINER_RULES } from './rules/containers-rules.js';
import { DEEP_RULES } from './rules/deep-rules.js';
import { DIAGNOSIS_RULES } from './rules/diagnosis-rules.js';
import { DRIFT_RULES } from './rules/drift-rules.js';
import { GPU_RULES } from './rules/gpu-rules.js';
import { HEALTH_RULES } from './rules/health-rules.js';
import { LICENSE_RULES } from './rules/licenses-rules.js';
import { LOCK_RULES } from './rules/locks-rules.js';
import { POLICY_RULES } from './rules/policy-rules.js';
import { REQUIREMENT_RULES } from './rules/requirements-rules.js';
import { SMOKE_RULES } from './rules/smoke-rules.js';
import { TOOL_RULES } from './rules/tools-rules.js';
import { UPSTREAM_RULES } from './rules/upstream-rules.js';

/** Every rule, in the order of the manual. */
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
