import { decodeText, TextEncodingError } from '#basics/text';
import { encodeCue, parseSection, Scte35Error } from '#formats/scte35';
import { CommandError } from '../command';
import { readAll } from './source';

const MAX_INPUT_BYTES = 64 * 1024 * 1024;

/** Returns the parsed JSON, or the error if the text is not JSON. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return error;
  }
}

/** Reads standard input as one JSON document, which may span lines, or else as one document on each line. */
async function readStandardInput(): Promise<unknown[]> {
  if (process.stdin.isTTY) throw new CommandError('give a cue as JSON, or pipe cues in, one per line', 2);
  let text;
  try {
    text = decodeText(await readAll(process.stdin, MAX_INPUT_BYTES));
  } catch (cause) {
    throw cause instanceof TextEncodingError ? new CommandError(cause.message, 1, { cause }) : cause;
  }
  const lines = text.split(/[\r\n]/).filter((line) => line.trim() !== '');
  if (lines.length === 0) throw new CommandError('standard input is empty', 2);
  const whole = parseJson(text);
  const isLines = whole instanceof Error && lines.some((line) => /^\{.*\}$/.test(line.trimEnd()));
  return isLines ? lines.map((line) => parseJson(line.trim())) : [whole];
}

/** Returns the cue's bytes, or a message that says what is wrong with it. */
function tryEncode(value: unknown): Buffer | string {
  if (value instanceof Error) return `this is not JSON: ${value.message}`;
  if (value instanceof Object && 'error' in value) return `it was refused when decoded: ${JSON.stringify(value.error)}`;
  try {
    return encodeCue(parseSection(value));
  } catch (error) {
    if (!(error instanceof Scte35Error)) throw error;
    return `${error.message} (${error.code})`;
  }
}

/** Runs `breakwater scte35 encode`. */
export async function encode(documents: string[], { hex }: { hex?: boolean }): Promise<void> {
  const values = documents.length ? documents.map(parseJson) : await readStandardInput();
  for (const [index, value] of values.flat().entries()) {
    const result = tryEncode(value);
    if (typeof result === 'string') {
      console.error(`error: cue ${index + 1}: ${result}`);
      process.exitCode = 1;
    } else {
      console.log(hex ? `0x${result.toString('hex').toUpperCase()}` : result.toString('base64'));
    }
  }
}
