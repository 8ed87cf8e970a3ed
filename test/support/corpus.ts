import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.env.CORPUS_DIR;
if (folder && !existsSync(folder)) throw new Error(`CORPUS_DIR names ${folder}, which does not exist`);

export const hasCorpus = Boolean(folder);

/** This mark is in the full title of every test that reads the corpus. */
export const CORPUS_MARK = '@corpus';

export function corpusPath(name: string): string {
  if (!folder) throw new Error('CORPUS_DIR is not set. A test that reads the corpus belongs in describeWithCorpus.');
  return join(folder, name);
}

export const readCorpus = (name: string): Buffer => readFileSync(corpusPath(name));

/** Lists the files below a folder of the corpus, with paths relative to the corpus's root. */
export function corpusFiles(subfolder: string): string[] {
  return readdirSync(corpusPath(subfolder), { recursive: true, encoding: 'utf8' })
    .map((name) => join(subfolder, name))
    .filter((name) => statSync(corpusPath(name)).isFile())
    .sort();
}
