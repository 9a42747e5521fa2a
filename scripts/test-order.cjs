// Jest knows no durations in a fresh clone, and starts the largest files first. A slow file that starts late then runs alone.
const Sequencer = require('@jest/test-sequencer').default;

const SLOWEST_FIRST = [/test\/cluster\//, /(package|docs|self-teaching|dashboards)\.test/, /test\/integration\//, /./];
const rankOf = ({ path }) => SLOWEST_FIRST.findIndex((pattern) => pattern.test(path));

module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).sort((a, b) => rankOf(a) - rankOf(b));
  }
};
