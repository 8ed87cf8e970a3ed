import { once } from 'node:events';
import { decodeCue, MAX_CUE_TEXT_LENGTH, Scte35Error, type SpliceInfoSection } from '#formats/scte35';
import { CommandError } from '../command';
import { oneLine } from '../terminal';
import { describeCue } from './describe-cue';
import { readLineBatches } from './lines';

/** Returns the decoded cue, or else its error, in which case the exit code becomes 1. */
function tryDecode(cue: string): SpliceInfoSection | Scte35Error {
  try {
    return decodeCue(cue);
  } catch (error) {
    if (!(error instanceof Scte35Error)) throw error;
    process.exitCode = 1;
    return error;
  }
}

function jsonLine(cue: string): string {
  const result = tryDecode(cue);
  if (!(result instanceof Scte35Error)) return `${JSON.stringify(result)}\n`;
  const { message: error, code, field, offset } = result;
  return `${JSON.stringify({ error, code, field, offset })}\n`;
}

async function decodeStandardInput(): Promise<void> {
  if (process.stdin.isTTY) throw new CommandError('give a cue, or pipe cues in, one per line', 2);
  for await (const lines of readLineBatches(process.stdin, MAX_CUE_TEXT_LENGTH)) {
    const cues = lines.filter((line) => line.trim() !== '');
    if (!process.stdout.write(cues.map(jsonLine).join(''))) await once(process.stdout, 'drain');
  }
}

/** Runs `breakwater scte35 decode`. */
export async function decode(cues: string[], { json }: { json?: boolean }): Promise<void> {
  if (cues.length === 0) return decodeStandardInput();
  if (json) return void process.stdout.write(cues.map(jsonLine).join(''));
  for (const [index, result] of cues.map(tryDecode).entries()) {
    if (result instanceof Scte35Error)
      console.error(`error: cue ${index + 1}: ${oneLine(result.message)} (${result.code})`);
    else console.log(`${index ? '\n' : ''}${describeCue(result)}`);
  }
}
