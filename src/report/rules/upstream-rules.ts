import { defineRule } from '../rule.js';

export const UPSTREAM_RULES = {
  'resolution-differs': defineRule(
    'upstream',
    'info',
    'A fresh resolution picks another version than the one in use. The finding has the severity that the change would have.',
  ),
  'resolution-impossible': defineRule(
    'upstream',
    'major',
    'The resolver finds no set of versions that meets the requirements.',
  ),
  'package-yanked': defineRule(
    'upstream',
    'major',
    'The version in use was withdrawn from the index. It is minor when the baseline already had it.',
  ),
  'package-vulnerable': defineRule(
    'upstream',
    'major',
    'The index lists advisories for the version in use. It is minor when the baseline already had it.',
  ),
  'package-quarantined': defineRule('upstream', 'critical', 'The index has quarantined the project.'),
  'package-archived': defineRule('upstream', 'info', 'The project is archived or deprecated.'),
  'package-too-new': defineRule('upstream', 'major', 'The version in use is younger than `min-release-age`.'),
  'upgrade-blocked': defineRule(
    'upstream',
    'major',
    'From `forecast --target-python`: a `Requires-Python` cap, a missing wheel or a removed module stands in the way.',
  ),
};
