import { spawnSync } from 'node:child_process';
import { decodeCue, encodeCue, spliceInsert, timeSignal } from '#formats/scte35';
import { hasCorpus, readCorpus } from '../test/support/corpus';
import { type Benchmark, callsPerSecond, type Figure } from './benchmark';

/** A Python script that times threefive, with the same warm-up as ours, and lists the cues that it could read. */
const PEER = `
import json, sys, time, threefive

def read(text):
    cue = threefive.Cue(text)
    # Since version 3 the constructor decodes; calling decode() again would double the peer's work.
    if cue.command is None:
        cue.decode()
    return cue.command is not None

def readable(text):
    try:
        return read(text)
    except Exception:
        return False

def rate(cues, seconds):
    start, count = time.perf_counter(), 0
    while time.perf_counter() - start < seconds:
        for text in cues:
            read(text)
        count += len(cues)
    return count / (time.perf_counter() - start)

job = json.load(sys.stdin)
cues = [text for text in job["cues"] if readable(text)]
rate(cues, job["seconds"] / 4)
print(json.dumps({"cues": cues, "rate": rate(cues, job["seconds"])}))
`;

function corpusCues(): string[] {
  const lines = readCorpus('scte35/cues.jsonl').toString().trim().split('\n');
  const samples = lines.map((line) => JSON.parse(line) as { base64: string; crcValid: boolean });
  return samples.filter(({ crcValid }) => crcValid).map(({ base64 }) => base64);
}

function generatedCues(): string[] {
  const sections = Array.from({ length: 50 }, (_, id) => {
    const ptsTime = id * 171_000_000;
    const upid = { segmentationUpidType: 9, segmentationUpidText: `SIGNAL:break-${id}` };
    const event = { segmentationEventId: id, segmentationTypeId: 0x34, segmentationDuration: 2_700_000, ...upid };
    return [
      spliceInsert({ spliceEventId: id, outOfNetworkIndicator: true, ptsTime, breakDuration: { duration: 2_700_000 } }),
      timeSignal({ ptsTime, descriptors: [{ kind: 'segmentation', ...event }] }),
    ];
  });
  return sections.flat().map((section) => encodeCue(section).toString('base64'));
}

function runPeer(python: string, cues: string[], seconds: number): { cues: string[]; rate: number } | undefined {
  const input = JSON.stringify({ cues, seconds });
  const options = { input, encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 60_000 } as const;
  const { status, stdout, stderr, error } = spawnSync(python, ['-c', PEER], options);
  const lastLine = (text: string | null): string => text?.trim().split('\n').at(-1) ?? '';
  if (status === 0) return JSON.parse(lastLine(stdout)) as { cues: string[]; rate: number };
  console.log(`  The peer is missing, so there is no ratio (${python}: ${lastLine(stderr) || error?.message}).`);
  console.log('  Run "pip install threefive" and name that interpreter with --python=PATH.');
  return undefined;
}

export const benchmark: Benchmark = {
  title: "decoding base64 cues, against Python's threefive on the same cues",
  run({ quick, flags }) {
    const durationMs = quick ? 200 : 2000;
    const all = hasCorpus ? corpusCues() : generatedCues();
    const peer = runPeer(flags.python ?? 'python3', all, durationMs / 1000);
    const cues = peer?.cues ?? all;
    const rate = cues.length * callsPerSecond(() => cues.map((cue) => decodeCue(cue)), durationMs);
    const figures: Figure[] = [
      { name: hasCorpus ? 'public cues timed' : 'generated cues timed (CORPUS_DIR is not set)', value: cues.length },
      { name: 'Breakwater', value: rate, unit: 'cues/s' },
    ];
    if (!peer) return figures;
    return [
      ...figures,
      { name: 'threefive', value: peer.rate, unit: 'cues/s' },
      { name: 'Breakwater / threefive', value: rate / peer.rate, unit: 'x', atLeast: 5 },
    ];
  },
};
