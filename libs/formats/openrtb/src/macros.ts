/** The values of auction macros, keyed by the name after `AUCTION_`, such as `PRICE`. */
export type MacroValues = Readonly<Record<string, string | number | undefined>>;

/**
 * Matches a macro of OpenRTB 2.6 §4.4, also when it is percent-encoded, as it is when a bidder nests one URL in
 * another.
 */
const MACRO = /(?:\$|%24)(?:\{|%7[Bb])AUCTION_([A-Z_]{1,24})((?::|%3[Aa])B64)?(?:\}|%7[Dd])/g;

/**
 * Formats a macro's value. Prices keep six decimals, which also drops the noise of a currency conversion there and
 * back.
 */
const formatValue = (value: string | number): string =>
  typeof value === 'number' ? String(Number(value.toFixed(6))) : value.toWellFormed();

/** Encodes a value so that it is safe in a URL, and in XML text, attributes and CDATA. */
function encode(value: string | number, base64: boolean): string {
  const text = base64 ? Buffer.from(formatValue(value)).toString('base64') : formatValue(value);
  return encodeURIComponent(text).replaceAll("'", '%27');
}

/**
 * Fills in the `${AUCTION_…}` macros of a bid notice's URL or of markup, except those named in `except`. A macro with
 * no value becomes empty, as the standard asks.
 *
 * @example
 * ```ts
 * import { fillMacros } from 'breakwater/openrtb';
 *
 * fillMacros('https://bidder.example/win?p=${AUCTION_PRICE}', { PRICE: 12.5 });
 * // => 'https://bidder.example/win?p=12.5'
 * ```
 */
export function fillMacros(text: string, values: MacroValues, except: readonly string[] = []): string {
  if (!text.includes('AUCTION_')) return text;
  return text.replace(MACRO, (macro, name: string, base64?: string) =>
    except.includes(name) ? macro : encode(values[name] ?? '', base64 !== undefined),
  );
}

/** A clearing price and the bid that it is for. Both are in the bid's own currency, before any price adjustment. */
export interface Cleared {
  clearingCpm: number;
  bidCpm: number;
}

/**
 * The macros whose values are known only once the price has cleared. Pass them as `except` to `fillMacros` until then.
 */
export const PRICE_MACROS = ['PRICE', 'MBR'];

/**
 * Returns the values of `${AUCTION_PRICE}` and `${AUCTION_MBR}`, the ratio of the clearing price to the bid.
 *
 * @example
 * ```ts
 * import { priceMacros } from 'breakwater/openrtb';
 *
 * priceMacros({ clearingCpm: 6, bidCpm: 8 }); // => { PRICE: 6, MBR: 0.75 }
 * ```
 */
export const priceMacros = ({ clearingCpm, bidCpm }: Cleared): MacroValues => ({
  PRICE: clearingCpm,
  MBR: bidCpm > 0 ? clearingCpm / bidCpm : 1,
});
