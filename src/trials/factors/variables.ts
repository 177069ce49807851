import { type OpenFactor, takenBackOf } from './factor.js';

/** A baseline has a secret only as "set", and has placeholders for this machine's folders and for passwords. */
const isComplete = (value: string | true | undefined): value is string | undefined =>
  value !== true && !/<(?:environment|project|repository|home)>|:\/\//.test(value ?? '');

/** A recorded environment variable can get the baseline's value back, or be unset again. */
export const variablesFactor: OpenFactor = () => {
  const earlier = new Map<string, string | undefined>();
  return {
    reversible({ variables }, changes) {
      earlier.clear();
      for (const { rule, subject } of changes) {
        const value = variables[subject];
        if (rule === 'variable-changed' && isComplete(value)) earlier.set(subject, value);
      }
      return [...earlier.keys()].map((name) => ({ factor: 'variable', name }));
    },
    prepare: (setup) => ({
      variables: Object.fromEntries(takenBackOf('variable', setup).map((name) => [name, earlier.get(name)])),
    }),
  };
};
