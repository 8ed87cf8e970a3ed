/** By the name after `AUCTION_`. */
export type MacroValues = Readonly<Record<string, string | number | undefined>>;

/** OpenRTB 2.6 §4.4. Bidders that nest one URL in another send the macro percent-encoded. */
const MACRO = /(?:\$|%24)(?:\{|%7B)AUCTION_([A-Z_]{1,24})((?::|%3A)B64)?(?:\}|%7D)/gi;

/** What is known only once the price has cleared. */
const PRICE_MACROS = new Set(['PRICE', 'MBR', 'MIN_TO_WIN']);

/** Prices keep six decimals, which also drops the noise of a conversion there and back. */
const textOf = (value: string | number): string =>
  typeof value === 'number' ? String(Number(value.toFixed(6))) : value.toWellFormed();

/** The result is safe in a URL, and in XML text, attributes and CDATA. */
function encode(value: string | number, base64: boolean): string {
  const text = base64 ? Buffer.from(textOf(value)).toString('base64') : textOf(value);
  return encodeURIComponent(text).replaceAll("'", '%27');
}

function replace(text: string, values: MacroValues, isDue: (name: string) => boolean): string {
  if (!text.includes('AUCTION_')) return text;
  return text.replace(MACRO, (macro, name: string, base64?: string) =>
    isDue(name) ? encode(values[name] ?? '', base64 !== undefined) : macro,
  );
}

export interface Cleared {
  /** Both in the bid's own currency, before any adjustment of ours. */
  clearingCpm: number;
  bidCpm: number;
}

export const priceMacros = ({ clearingCpm, bidCpm }: Cleared): MacroValues => ({
  PRICE: clearingCpm,
  MBR: bidCpm > 0 ? clearingCpm / bidCpm : 1,
});

/** Replaces every macro. One without a value becomes empty, as the standard asks. */
export const fillMacros = (text: string, values: MacroValues): string => replace(text, values, () => true);

/** Leaves the macros of the price for `fillPriceMacros`. */
export const fillMacrosExceptPrice = (text: string, values: MacroValues): string =>
  replace(text, values, (name) => !PRICE_MACROS.has(name));

export const fillPriceMacros = (text: string, cleared: Cleared): string =>
  replace(text, priceMacros(cleared), (name) => PRICE_MACROS.has(name));
