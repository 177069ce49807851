export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  globalSetup: '<rootDir>/test/support/scratch-folder.js',
  globalTeardown: '<rootDir>/test/support/remove-scratch-folder.js',
  reporters: ['default', '<rootDir>/test/support/count-reporter.js'],
  testTimeout: 180_000,
  maxWorkers: '100%',
};
