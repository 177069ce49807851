import type { Folders, Runtime } from '../base/runtime.js';
import type { Network } from '../io/http-types.js';
import type { Configuration } from './layers.js';
import type { OptionName, Settings } from './options.js';
import { secondsOf } from './values.js';

/** What every run has, whatever its command. */
export interface Context extends Runtime, Folders, Configuration {}

/**
 * The parts of a run that a function uses: some of the context, and some of the settings. A signature such as
 * `Uses<'projectFolder', 'timeout'>` tells the reader, and the compiler, that nothing else matters to it.
 */
export type Uses<Part extends keyof Context, Setting extends OptionName = never> = Pick<Context, Part> & {
  readonly settings: Pick<Settings, Setting>;
};

/** The environment variables and the time limit under which a program or a request runs. */
export function programLimits({ variables, settings }: Uses<'variables', 'timeout'>): Network {
  return { variables, seconds: secondsOf(settings.timeout) };
}
