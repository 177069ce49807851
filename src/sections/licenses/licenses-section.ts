import { includesSection } from '../../report/rule.js';
import { LICENSE_RULES } from '../../report/rules/licenses-rules.js';
import { type Section } from '../section.js';
import { judgeLicenses } from './judge-licenses.js';

export const licensesSection: Section = {
  rules: LICENSE_RULES,
  needs: 'environment',
  isEnabled: (settings) =>
    includesSection(settings, 'licenses') && settings['allow-licenses'].length + settings['deny-licenses'].length > 0,
  run: ({ inspection, settings }) => ({
    findings: judgeLicenses(inspection.snapshot.packages, settings['allow-licenses'], settings['deny-licenses']),
  }),
};
