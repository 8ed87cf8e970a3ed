import { readFile, stat } from 'node:fs/promises';
import { isScalar, LineCounter, type Pair, parseDocument, visit } from 'yaml';
import { z } from 'zod';
import { decodeText, TextEncodingError } from '#basics/text';
import { channelInputSchema, channelParamsSchema } from '#domain/channels';
import { SettingsError } from '#platform/config';
import { fromYamlTimestamp } from './yaml-timestamp';

const MAX_FILE_BYTES = 8 * 1024 * 1024;
const MAX_ALIASES = 10_000;
const MAX_FAULTS = 100;

/** The fields that are always text. YAML would read a bare `0042` as the number 42, and `true` as a boolean. */
const TEXT_FIELDS = [
  'network',
  'assetKey',
  'customAssetKey',
  'hmacKey',
  'displayName',
  'id',
  'ownerId',
  'brandId',
  'contentId',
];

const entrySchema = z.strictObject({ ...channelParamsSchema.shape, ...channelInputSchema.shape });
type ConfiguredChannel = z.output<typeof entrySchema>;

const fileSchema = z.strictObject({ channels: z.array(entrySchema).default([]) });

const toSettingsError = (file: string, faults: string[]): SettingsError =>
  new SettingsError(
    faults
      .slice(0, MAX_FAULTS)
      .map((fault) => `${file}: ${fault}`)
      .join('\n'),
  );

async function readText(file: string): Promise<string> {
  try {
    if ((await stat(file)).size <= MAX_FILE_BYTES) return decodeText(await readFile(file));
  } catch (error) {
    const reason = error instanceof TextEncodingError ? error.message : (error as NodeJS.ErrnoException).code;
    throw toSettingsError(file, [`cannot be read (${reason})`]);
  }
  throw toSettingsError(file, [`is larger than ${MAX_FILE_BYTES} bytes`]);
}

/** Treats a key with no value as unset. Throws for text that PostgreSQL cannot store. */
function revive(key: unknown, value: unknown): unknown {
  if (typeof value === 'string' && (value.includes('\0') || !value.isWellFormed())) {
    throw new Error(`${String(key)} holds a NUL character or a lone surrogate`);
  }
  return value ?? undefined;
}

/** Gives a scalar the type that its field takes, where YAML alone would read it as another. */
function coerceScalar(_index: unknown, { key, value }: Pair): void {
  if (!isScalar(key) || !isScalar(value) || value.value === null) return;
  const [field, text = ''] = [String(key.value), value.source];
  if (field.endsWith('Time')) value.value = fromYamlTimestamp(text, value.type !== 'PLAIN' && !value.tag) ?? text;
  else if (TEXT_FIELDS.includes(field) || value.value instanceof Date) value.value = text;
}

/** Parses YAML, of which JSON is a subset. Its errors never quote the file, which may hold secrets. */
function parseYaml(file: string, text: string): unknown {
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), { lineCounter, prettyErrors: false, merge: true });
  const faults = document.errors.map(({ pos, code }) => {
    const { line, col } = lineCounter.linePos(pos[0]);
    return `line ${line}, column ${col}: is not valid YAML or JSON (${code.toLowerCase().replaceAll('_', ' ')})`;
  });
  if (faults.length > 0) throw toSettingsError(file, faults);
  try {
    visit(document, { Pair: coerceScalar });
    return document.toJS({ maxAliasCount: MAX_ALIASES, reviver: revive }) ?? {};
  } catch (error) {
    throw toSettingsError(file, [(error as Error).message]);
  }
}

function describeIssue(issue: z.core.$ZodIssue): string[] {
  const at = (path: PropertyKey[]): string => z.core.toDotPath(path) || 'the top level';
  if (issue.code !== 'unrecognized_keys') return [`${at(issue.path)}: ${issue.message}`];
  return issue.keys.map((key) => `${at([...issue.path, key])}: is not a known field`);
}

/**
 * Returns a fault for each asset key or custom asset key that is used twice in a network. It also looks at entries that
 * have other faults, so that one run reports everything.
 */
function findDuplicateKeys(content: unknown): string[] {
  const entries = z.object({ channels: z.array(z.looseObject({}).catch({})) }).safeParse(content).data?.channels ?? [];
  return ['assetKey', 'customAssetKey'].flatMap((field) => {
    const names = entries.map((entry) => entry[field] !== undefined && [entry.network, entry[field]].join('/'));
    return names.flatMap((name, index) => {
      const first = names.indexOf(name);
      return name && first < index ? [`channels[${index}].${field}: is the same as that of channels[${first}]`] : [];
    });
  });
}

/** Returns the channels in a YAML or JSON file. Throws a `SettingsError` that lists every fault with its path. */
export async function readConfigFile(file: string): Promise<ConfiguredChannel[]> {
  const content = parseYaml(file, await readText(file));
  const result = fileSchema.safeParse(content, {
    error: ({ code, input }) => (code === 'invalid_type' && input === undefined ? 'is required' : undefined),
  });
  const faults = [...(result.error?.issues.flatMap(describeIssue) ?? []), ...findDuplicateKeys(content)];
  if (!result.success || faults.length > 0) throw toSettingsError(file, faults);
  return result.data.channels;
}
