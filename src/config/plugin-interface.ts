import { UserError } from '../base/errors.js';
import { didYouMean } from '../base/suggestions.js';
import { variableName } from './options.js';

// What the Action, the GitLab template and the CircleCI orb have in common, beside the option table.

export const MODES = ['check', 'update', 'merge', 'bisect', 'hold', 'advance', 'bounds', 'watch', 'forecast'] as const;
export type Mode = (typeof MODES)[number];
/** @public Read by scripts/generate/. */
export const MODE_HELP =
  'What to do: watch to hold and judge the later steps of this job, check (the default), hold to keep later installs at the baseline, advance to move the baseline, update to write the baseline, merge to join reports, bounds to test the declared ranges, forecast to try the next Python, or bisect to find what broke the test command.';

/** The Action's inputs that are no settings. Their defaults tell `watch` what no variable does. */
export const JOB_INPUTS = {
  matrix: {
    description: "For mode watch: the values that name this leg's baseline, as JSON.",
    default: '${{ toJSON(matrix) }}',
  },
  strategy: { description: 'For mode watch. Leave it as it is.', default: '${{ toJSON(strategy) }}' },
  'job-status': { description: 'For mode watch. Leave it as it is.', default: '${{ job.status }}' },
} as const;

export const OUTPUTS = {
  severity: 'The severity of the worst finding: none, info, minor, major or critical.',
  passed: 'true when no finding reaches fail-on.',
  drift: 'true when the environment differs from its baseline by a minor change or more.',
  culprits: 'The packages that make the test command fail, separated by commas.',
  report: 'The path of the JSON report.',
  'baseline-updated': 'true when mode update or advance changed the baseline.',
  constraints: 'The path of the constraints file that mode hold wrote.',
  'pull-request-url': 'The URL of the pull request that moves the baseline, while one is open.',
  'needs-review': 'true when that pull request accepts something that passing tests cannot vouch for.',
  'cache-hit': 'true when upstream was answered wholly from the cache.',
  'comment-url': 'The URL of the comment or the tracking issue, where there is one.',
} as const;
export type Outputs = Partial<Record<keyof typeof OUTPUTS, string | boolean>>;

/** Where the template and the orb find what `pyguard ci` writes, from the job's folder. */
export const PLUGIN_PATHS = {
  cache: '.pyguard-cache',
  output: 'pyguard-output',
  reports: 'pyguard-output/reports',
  /** The same report under a name that the daily run knows. */
  report: 'pyguard-output/report.json',
  junit: 'pyguard-output/junit.xml',
  codequality: 'pyguard-output/codequality.json',
  html: 'pyguard-output/report.html',
  dotenv: 'pyguard-output/outputs.env',
  exports: 'pyguard-output/hold.sh',
} as const;

export function parseMode(input = ''): Mode {
  const typed = input.trim();
  const mode = typed ? MODES.find((name) => name === typed) : 'check';
  if (!mode) throw new UserError(`The input mode cannot be "${typed}". ${didYouMean(typed, MODES)}`);
  return mode;
}

/** The environment variable in which the template and the orb pass an input. */
export function inputVariable(name: string): string {
  return variableName(`input-${name}`);
}
