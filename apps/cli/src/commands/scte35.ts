import { InvalidArgumentError } from 'commander';
import type { RegisterCommand } from '../command';
import type { ScanOptions } from '../scte35/scan';

const EXAMPLE_CUE = '/DAlAAAAAAAAAP/wFAUAAABJf+//3NZQAP4AUmXAAAEAAAAArtNFIQ==';

const DECODE_HELP = `
With no cue, it reads one cue per line from standard input and prints one JSON line for each. Times in
JSON are ticks of 1/90,000 s. A refused cue gives a line with "error", and the exit code is then 1.

Examples:
  breakwater scte35 decode ${EXAMPLE_CUE}
  breakwater scte35 decode < cues.txt`;

const ENCODE_HELP = `
It takes the JSON that decode prints; fields with a usual value may be left out. With no argument, it reads
standard input: one cue per line, or one JSON object or array. It prints one cue per line.

Examples:
  breakwater scte35 encode '{"spliceCommandType": 5, "spliceCommand": {"spliceEventId": 1,
    "outOfNetworkIndicator": true, "breakDuration": {"duration": 2700000}}}'
  breakwater scte35 decode --json ${EXAMPLE_CUE} | breakwater scte35 encode --hex`;

const SCAN_HELP = `
It reads an HLS playlist, a DASH MPD, an MPEG transport stream, the emsg boxes of an MP4 segment or an
ESAM event, and tells which from the content. At a URL, a multivariant playlist leads to its first variant.
Faults in single markers are listed with the breaks; the exit code is 1 only when the source as a whole
cannot be read.

Examples:
  breakwater scte35 scan https://origin.example/live/main.m3u8
  breakwater scte35 scan --json --opening-types 0x34,0x36 recording.ts`;

function numberFrom(min: number, max: number) {
  return (text: string): number => {
    const value = /^(\d+|0x[\da-f]+)$/i.test(text.trim()) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`${JSON.stringify(text)} is not a whole number from ${min} to ${max}.`);
  };
}

export const register: RegisterCommand = (program) => {
  const scte35 = program
    .command('scte35')
    .description('decode, encode and find SCTE-35 cues')
    .addHelpText('after', '\nExample:\n  breakwater scte35 scan live.m3u8');

  scte35
    .command('decode')
    .description('show what cues say')
    .argument('[cue...]', 'base64 or hex')
    .option('--json', 'print one JSON line for each cue')
    .addHelpText('after', DECODE_HELP)
    .action(async (cues: string[], options: { json?: boolean }) => {
      const { decode } = await import('../scte35/decode.js');
      await decode(cues, options);
    });

  scte35
    .command('encode')
    .description('make cues from JSON')
    .argument('[json...]', 'a cue as JSON')
    .option('--hex', 'print hex rather than base64')
    .addHelpText('after', ENCODE_HELP)
    .action(async (documents: string[], options: { hex?: boolean }) => {
      const { encode } = await import('../scte35/encode.js');
      await encode(documents, options);
    });

  scte35
    .command('scan')
    .description('list the ad breaks in a playlist, MPD, transport stream or MP4 segment')
    .argument('<source>', 'a file, an http(s) URL, or - for standard input')
    .option('--json', 'print the breaks, markers and faults as JSON')
    .option('--opening-types <list>', 'the segmentation types that open a break', (list) =>
      list.split(',').map(numberFrom(0, 255)),
    )
    .option('--program <number>', 'read only this programme of a transport stream', numberFrom(1, 65_535))
    .option(
      '--segment-start-ms <ms>',
      "where an MP4 segment starts on the media's timeline",
      numberFrom(0, Number.MAX_SAFE_INTEGER),
    )
    .option('--timeout <seconds>', 'how long a URL may take', numberFrom(1, 3600), 30)
    .addHelpText('after', SCAN_HELP)
    .action(async (source: string, options: ScanOptions) => {
      const { scan } = await import('../scte35/scan.js');
      await scan(source, options);
    });
};
