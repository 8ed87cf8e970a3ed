import { VASTParser } from '@dailymotion/vast-client';
import { DOMParser } from '@xmldom/xmldom';
import { compileAd, readVast, splitAd, vastDocument, writeVast } from '#formats/vast';
import { corpusFiles, hasCorpus, readCorpus } from '../test/support/corpus';
import { type Benchmark, callsPerSecond, type Figure } from './benchmark';
import { sampleVast } from './sample-vast';

const ROUNDS = 10;

const ignore = (): void => undefined;

/** Parses text into the peer's full ad model. This call follows no wrappers, and its error reports are turned off. */
function peerRead(xml: string): unknown[] {
  const parser = new VASTParser();
  parser.trackVastError = ignore;
  const document = new DOMParser({ errorHandler: ignore }).parseFromString(xml, 'text/xml');
  return parser.parseVastXml(document, { isRootVAST: true, allowMultipleAds: true, followAdditionalWrappers: true });
}

function bothRead(xml: string): boolean {
  try {
    return readVast(xml).entries.length > 0 && peerRead(xml).length > 0;
  } catch {
    return false;
  }
}

function parsingFigures(name: string, documents: string[], durationMs: number): Figure[] {
  const rate = (read: (xml: string) => unknown): number =>
    documents.length * callsPerSecond(() => documents.forEach((xml) => read(xml)), durationMs / ROUNDS);
  // The parsers take turns, so that other load on the machine slows both alike. The best round of each counts.
  const rounds = Array.from({ length: ROUNDS }, () => ({ ours: rate(readVast), peers: rate(peerRead) }));
  const ours = Math.max(...rounds.map((round) => round.ours));
  const peers = Math.max(...rounds.map((round) => round.peers));
  return [
    { name: `${name}: readVast`, value: ours, unit: 'docs/s' },
    { name: `${name}: @dailymotion/vast-client`, value: peers, unit: 'docs/s' },
    { name: `${name}: ratio`, value: ours / peers, unit: 'times', atLeast: 8 },
  ];
}

/** Measures each writer up to the bytes, so that no work hides in a string that V8 has not flattened yet. */
function writingFigures(durationMs: number): Figure[] {
  const [ad] = readVast(sampleVast()).entries.map((entry) => entry.ad);
  if (!ad) throw new Error('the sample has no ad');
  const { template, values } = splitAd(ad);
  const render = compileAd(template, '4.2');
  const written = callsPerSecond(() => Buffer.from(writeVast([ad], '4.2')), durationMs);
  const rendered = callsPerSecond(() => Buffer.from(vastDocument([render(values)], '4.2')), durationMs);
  return [
    { name: 'splitAd', value: callsPerSecond(() => splitAd(ad), durationMs), unit: 'ads/s' },
    { name: 'writeVast', value: written, unit: 'docs/s' },
    { name: 'compiled template', value: rendered, unit: 'docs/s' },
    { name: 'compiled template over writeVast', value: rendered / written, unit: 'times' },
  ];
}

export const benchmark: Benchmark = {
  title: 'reading and writing VAST',
  run({ quick }) {
    const durationMs = quick ? 200 : 1500;
    const files = hasCorpus ? corpusFiles('vast').filter((name) => name.endsWith('.xml')) : [];
    const corpus = files.map((name) => readCorpus(name).toString()).filter(bothRead);
    return [
      ...parsingFigures('3 KB sample', [sampleVast()], durationMs),
      ...(hasCorpus ? parsingFigures(`${corpus.length} corpus files`, corpus, durationMs) : []),
      ...writingFigures(durationMs),
    ];
  },
};
