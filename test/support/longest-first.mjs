import Sequencer from '@jest/test-sequencer';

const rankOf = ({ path }) => ['.e2e.spec.ts', '.int.spec.ts', ''].findIndex((ending) => path.endsWith(ending));

/** With no earlier run to go by, Jest takes a large file for a slow one, and would end on a long suite alone. */
export default class LongestFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
