// Kept out of the main configuration, since it builds KEDA and waits for real autoscalers.
const { projects } = require('../../jest.config.cjs');

module.exports = {
  ...projects[0],
  displayName: 'autoscaling',
  rootDir: '../..',
  roots: ['<rootDir>/test/autoscaling'],
  testTimeout: 10 * 60_000,
  verbose: true,
};
