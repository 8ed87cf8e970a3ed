import { CORPUS_MARK, hasCorpus } from './corpus';

type Block = (name: string, body: () => void) => void;
declare const describe: Block;
declare const it: { skip: Block };

/**
 * Returns `describe` if `available`. Otherwise it returns a stand-in that prints the reason and adds a skipped test.
 */
export function describeIf(available: boolean, whyNot: string): Block {
  if (available) return (name, body) => describe(name, body);
  return (name) => {
    process.stderr.write(`SKIPPED: ${name}: ${whyNot}\n`);
    it.skip(`${name} (${whyNot})`, () => undefined);
  };
}

/** Every test that reads the corpus goes in one of these. CI finds them by the mark in the title. */
export const describeWithCorpus: Block = (name, body) =>
  describeIf(hasCorpus, 'CORPUS_DIR is not set')(`${name} ${CORPUS_MARK}`, body);
