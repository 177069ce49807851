// Writes the files that follow from the option, rule and command tables. It reads those from .build/.
await import('./generate/action.js');
await import('./generate/gitlab.js');
await import('./generate/circleci.js');
await import('./generate/manual.js');
