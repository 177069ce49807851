const shared = {
  roots: ['<rootDir>/src', '<rootDir>/test'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022', experimental: { keepImportAttributes: true } } }] },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
};

export default {
  projects: [
    // These run the source in jest's own process, and need only Node and Python.
    { ...shared, displayName: 'unit', testMatch: ['**/*.test.ts', '!**/*.e2e.test.ts'] },
    // These run the bundle against the real tools that scripts/install-tools.js installs.
    { ...shared, displayName: 'e2e', testMatch: ['**/*.e2e.test.ts'] },
  ],
  globalSetup: '<rootDir>/test/support/scratch-folder.js',
  globalTeardown: '<rootDir>/test/support/remove-scratch-folder.js',
  reporters: ['default', '<rootDir>/test/support/count-reporter.js'],
  collectCoverageFrom: ['src/**/*.ts'],
  coverageReporters: ['text-summary', 'lcov'],
  testTimeout: 180_000,
  maxWorkers: '100%',
};
