const LETTER = 'A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u3001-\\ud7ff';
const PART = `[${LETTER}][${LETTER}\\d.\\u00b7-]*`;
const NAME = new RegExp(`^(?:(${PART}):)?(${PART})$`);

const MAX_NAME_LENGTH = 256;
const CACHE_SIZE = 4096;

export interface Name {
  /** The name as written, with its prefix. */
  full: string;
  prefix: string;
  local: string;
}

/** Documents of one kind use the same few names, so each is checked and split once, not once for each tag. */
const cache = new Array<Name | undefined>(CACHE_SIZE).fill(undefined);

/**
 * Returns the text as an interned string. V8 compares property keys by address, and such a copy does not keep alive the
 * document that it was cut from.
 */
const interned = (text: string): string => Object.keys({ [text]: true })[0] ?? text;

/**
 * Reads the name that runs from `start` up to a blank, `/`, `=` or `>`. Returns undefined if it is not a valid name.
 */
export function nameAt(source: string, start: number): Name | undefined {
  let hash = 0;
  let end = start;
  for (; end < source.length; end++) {
    const code = source.charCodeAt(end);
    if (code <= 0x3e && (code <= 0x20 || code === 0x2f || code >= 0x3d)) break;
    hash = (hash * 31 + code) & (CACHE_SIZE - 1);
  }
  const full = source.slice(start, end);
  const cached = cache[hash];
  if (cached !== undefined && cached.full === full) return cached;

  const [, prefix = '', local] = (full.length <= MAX_NAME_LENGTH && NAME.exec(full)) || [];
  if (local === undefined) return undefined;
  return (cache[hash] = { full: interned(full), prefix: interned(prefix), local: interned(local) });
}
