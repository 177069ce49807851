import { findOtherPython, type OtherPython } from '../../environment/other-pythons.js';
import { type OpenFactor, takenBackOf } from './factor.js';

/** Where Python has moved by a patch release, and the baseline's is on the machine, trials can run on that one. */
export const interpreterFactor: OpenFactor = ({ inspection: { environment, target } }) => {
  let interpreter: OtherPython | undefined;
  return {
    async reversible({ python }) {
      interpreter = await findOtherPython(python, environment, target);
      return interpreter ? [{ factor: 'interpreter', name: 'python' }] : [];
    },
    prepare: (setup) =>
      takenBackOf('interpreter', setup).length ? { interpreter, variables: interpreter?.variables } : {},
  };
};
