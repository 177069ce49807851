import { includesSection } from '../../report/rule.js';
import { UPSTREAM_RULES } from '../../report/rules/upstream-rules.js';
import { type Section, type SectionResult, skipSection } from '../section.js';
import type { ForecastFacts } from './collect-forecast.js';
import { asInformation } from './judge-upstream.js';

export const upstreamSection: Section = {
  rules: UPSTREAM_RULES,
  needs: 'environment',
  isSlow: true,
  isEnabled: (settings) =>
    settings.only.includes('upstream') || (settings.upstream && includesSection(settings, 'upstream')),
  run: checkUpstream,
};

/** What the resolver and the index say is on its way. In a check, a change that has not happened yet is information. */
async function checkUpstream(facts: ForecastFacts): Promise<SectionResult> {
  if (facts.inspection.target.remote) {
    return skipSection('upstream', 'The resolver cannot reach an interpreter on another machine.');
  }
  // The resolvers and the index client are large, and a default check needs neither.
  const { forecastUpstream, openForecastSources } = await import('./collect-forecast.js');
  const { changes, findings, skipped, summary } = await forecastUpstream(facts, openForecastSources(facts));
  return { findings: [...findings, ...changes.map(asInformation)], skipped, upstream: summary };
}
