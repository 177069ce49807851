import { containersSection } from './containers/containers-section.js';
import { deepSection } from './deep/deep-section.js';
import { driftSection } from './drift/drift-section.js';
import { gpuSection } from './gpu/gpu-section.js';
import { healthSection } from './health/health-section.js';
import { licensesSection } from './licenses/licenses-section.js';
import { locksSection } from './locks/locks-section.js';
import { requirementsSection } from './requirements/requirements-section.js';
import type { Section } from './section.js';
import { smokeSection } from './smoke/smoke-section.js';
import { toolsSection } from './tools/tools-section.js';
import { upstreamSection } from './upstream/upstream-section.js';

/** Every section, in the order in which they run. */
export const SECTIONS: readonly Section[] = [
  driftSection,
  locksSection,
  requirementsSection,
  toolsSection,
  healthSection,
  gpuSection,
  containersSection,
  licensesSection,
  deepSection,
  smokeSection,
  upstreamSection,
];
