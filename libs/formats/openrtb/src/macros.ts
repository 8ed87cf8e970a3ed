/** By the name after `AUCTION_`. */
export type MacroValues = Readonly<Record<string, string | number | undefined>>;

/** OpenRTB 2.6 §4.4. Bidders that nest one URL in another send the macro percent-encoded. */
const MACRO = /(?:\$|%24)(?:\{|%7[Bb])AUCTION_([A-Z_]{1,24})((?::|%3[Aa])B64)?(?:\}|%7[Dd])/g;

/** Prices keep six decimals, which also drops the noise of a conversion there and back. */
const formatValue = (value: string | number): string =>
  typeof value === 'number' ? String(Number(value.toFixed(6))) : value.toWellFormed();

/** The result is safe in a URL, and in XML text, attributes and CDATA. */
function encode(value: string | number, base64: boolean): string {
  const text = base64 ? Buffer.from(formatValue(value)).toString('base64') : formatValue(value);
  return encodeURIComponent(text).replaceAll("'", '%27');
}

/** Replaces every macro but those named in `except`. One without a value becomes empty, as the standard asks. */
export function fillMacros(text: string, values: MacroValues, except: readonly string[] = []): string {
  if (!text.includes('AUCTION_')) return text;
  return text.replace(MACRO, (macro, name: string, base64?: string) =>
    except.includes(name) ? macro : encode(values[name] ?? '', base64 !== undefined),
  );
}

/** Both in the bid's own currency, before any adjustment of ours. */
export interface Cleared {
  clearingCpm: number;
  bidCpm: number;
}

/** What is known only once the price has cleared. */
export const PRICE_MACROS = ['PRICE', 'MBR'];

export const priceMacros = ({ clearingCpm, bidCpm }: Cleared): MacroValues => ({
  PRICE: clearingCpm,
  MBR: bidCpm > 0 ? clearingCpm / bidCpm : 1,
});
