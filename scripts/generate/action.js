// Defaults stay out of action.yml, where they would win over the user's settings file.
import { describeOption, NOTICE, options, plugin, write, yaml } from './tables.js';

const inputs = Object.fromEntries(
  options.optionsIn('input').map((name) => [name, { description: describeOption(name) }]),
);
const action = {
  name: 'PyGuard',
  description: 'Catch drift in a Python environment before it breaks the build.',
  branding: { icon: 'shield', color: 'blue' },
  inputs: {
    mode: { description: plugin.MODE_HELP },
    ...inputs,
    token: { ...inputs.token, default: '${{ github.token }}' },
    ...plugin.JOB_INPUTS,
  },
  outputs: Object.fromEntries(Object.entries(plugin.OUTPUTS).map(([name, description]) => [name, { description }])),
  runs: { using: 'node24', main: 'dist/action/index.js', post: 'dist/action/post.js' },
};
await write('action.yml', NOTICE + yaml(action));
