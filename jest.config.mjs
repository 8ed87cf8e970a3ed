const common = {
  testEnvironment: 'node',
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: { '^#([a-z0-9/-]+)$': '<rootDir>/libs/$1/src/index.ts' },
  // Reading a global in Jest's sandbox is slow, and the solvers' property tests read this one millions of times.
  sandboxInjectedGlobals: ['Math'],
  roots: ['<rootDir>/apps', '<rootDir>/libs', '<rootDir>/test'],
};

export default {
  // Longer than the product is given to start, on a machine that is short of CPU.
  testTimeout: 180_000,
  // Most suites spend their time waiting for a break, so even two cores keep three busy.
  maxWorkers: 3,
  testSequencer: '<rootDir>/test/support/longest-first.mjs',
  reporters: ['default', '<rootDir>/test/support/save-results.mjs'],
  // A suite whose set-up failed may leave a server open, and must fail rather than hang.
  forceExit: true,
  projects: [
    {
      ...common,
      displayName: 'unit',
      testMatch: ['**/*.spec.ts'],
      testPathIgnorePatterns: ['\\.(int|e2e)\\.spec\\.ts$'],
    },
    {
      ...common,
      displayName: 'integration',
      testMatch: ['**/*.(int|e2e).spec.ts'],
      globalSetup: '<rootDir>/test/support/global-setup.mjs',
      globalTeardown: '<rootDir>/test/support/global-teardown.mjs',
    },
  ],
};
