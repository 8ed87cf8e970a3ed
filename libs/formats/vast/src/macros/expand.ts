import { dotSegmentGuard } from './dot-segments';

/**
 * A macro's value, not yet encoded. The items of a list are encoded one by one and joined by commas (VAST 4.2 §6.1).
 */
export type MacroValue = string | number | readonly (string | number)[] | undefined;

/**
 * The values of macros: an object whose keys may be in any letter case, or a function that is called with each name in
 * lower case.
 */
export type MacroValues = Readonly<Record<string, MacroValue>> | ((name: string) => MacroValue);

/** Query parameters to set, not yet encoded. */
export type QueryOverrides = Readonly<Record<string, string | undefined>>;

/** Fills in the macros of the URL that was given to `compileUrl`, and then sets any query parameters. */
export type ExpandUrl = (values: MacroValues, overrides?: QueryOverrides) => string;

const NAME = String.raw`([A-Za-z_][\w.:-]{0,99})`;
const MACRO = new RegExp(String.raw`\[${NAME}\]|%5[Bb]${NAME}%5[Dd]|%%${NAME}%%|\$\{${NAME}\}`, 'g');

/** The macros of VAST 4.3 §6, and IAB Tech Lab's later additions. */
const VAST_MACROS = new Set(
  `TIMESTAMP CACHEBUSTING CONTENTPLAYHEAD MEDIAPLAYHEAD BREAKPOSITION BLOCKEDADCATEGORIES ADCATEGORIES ADCOUNT
  TRANSACTIONID PLACEMENTTYPE ADTYPE UNIVERSALADID BREAKMAXDURATION BREAKMINDURATION BREAKMAXADS BREAKMINADLENGTH
  BREAKMAXADLENGTH IFA IFATYPE CLIENTUA SERVERUA DEVICEUA SERVERSIDE DEVICEIP LATLONG DOMAIN PAGEURL APPBUNDLE
  VASTVERSIONS APIFRAMEWORKS EXTENSIONS VERIFICATIONVENDORS OMIDPARTNER MEDIAMIME PLAYERCAPABILITIES CLICKTYPE
  PLAYERSTATE INVENTORYSTATE PLAYERSIZE ADPLAYHEAD ASSETURI CONTENTID CONTENTURI PODSEQUENCE ADSERVINGID CLICKPOS
  ERRORCODE REASON LIMITADTRACKING REGULATIONS GDPRCONSENT GPPSTRING GPPSECTIONID STOREID STOREURL PLAYBACKMETHODS
  CONTENTCAT DSAREQUIRED DSAPARAMS DSAPUBRENDER`.split(/\s+/),
);
const EMPTY_WHEN_UNSET =
  /^(session|avail|scte|player_params)\.|^(dai_)?pattern:|^(gdpr|gdpr_consent(_\d+)?|gpp_string(_\d+)?|gpp_sid|us_privacy)$/i;
const GOOGLE_MACRO =
  /^(ADVERTISING_IDENTIFIER|SPLICE_INSERT|TIME_SIGNAL)_|^(ASSET_KEY|STREAM_ID|BREAK_DURATION|DAI_PRE|GOOGLE_INSTREAM_VIDEO_NONCE|TFCD|NPA|SITE|WIDTH|HEIGHT|SCTE35|CMS_ID|FW_CAID|VIDEO_DURATION)$/;

/**
 * Returns the text that replaces a macro with no value. An unknown name may be no macro at all, so it stays as written.
 */
function textWhenUnset(name: string, written: string): string {
  if (VAST_MACROS.has(name)) return '-1';
  return EMPTY_WHEN_UNSET.test(name) || GOOGLE_MACRO.test(name) ? '' : written;
}

function encode(value: NonNullable<MacroValue>): string {
  if (typeof value === 'object') return value.map(encode).join(',');
  try {
    return encodeURIComponent(value);
  } catch {
    // The value has a lone surrogate, which UTF-8 turns into the replacement character.
    return encodeURIComponent(Buffer.from(String(value)).toString());
  }
}

/** Returns the value of a macro, whose `name` must be given in lower case. */
export function findMacroValue(values: MacroValues | undefined, name: string): MacroValue {
  if (typeof values === 'function') return values(name);
  for (const key in values) if (key.length === name.length && key.toLowerCase() === name) return values[key];
  return undefined;
}

/**
 * Finds the macros of a URL once, and returns a function that fills them in. A macro is written `[NAME]`, `%5BNAME%5D`,
 * `%%NAME%%` or `${NAME}`.
 *
 * Each value is encoded once and is never searched for more macros. A VAST macro with no value becomes -1, and a
 * Google, MediaTailor or privacy macro with no value is left empty. No value can add a `..` segment to the path.
 *
 * @example
 * ```ts
 * import { compileUrl } from 'breakwater/vast';
 *
 * const expand = compileUrl('https://ads.example/vast?id=[CONTENTID]&ifa=[IFA]');
 * expand({ contentId: 'cup final' }); // => 'https://ads.example/vast?id=cup%20final&ifa=-1'
 * expand({ contentId: 'news' }, { ifa: 'none' }); // => 'https://ads.example/vast?id=news&ifa=none'
 * ```
 */
export function compileUrl(url: string): ExpandUrl {
  const macros: { before: string; name: string; unset: string }[] = [];
  const offsets: number[] = [];
  let end = 0;
  for (const match of url.matchAll(MACRO)) {
    const name = match[1] ?? match[2] ?? match[3] ?? match[4] ?? '';
    macros.push({
      before: url.slice(end, match.index),
      name: name.toLowerCase(),
      unset: textWhenUnset(name, match[0]),
    });
    offsets.push(match.index);
    end = match.index + match[0].length;
  }
  const tail = url.slice(end);
  const guard = macros.length > 0 ? dotSegmentGuard(url, offsets) : undefined;
  return (values, overrides) => {
    let expanded = '';
    for (const macro of macros) {
      const value = findMacroValue(values, macro.name);
      expanded += macro.before + (value === undefined ? macro.unset : encode(value));
    }
    expanded = guard ? guard(expanded + tail) : expanded + tail;
    return overrides ? overrideQuery(expanded, overrides) : expanded;
  };
}

/**
 * Fills in the macros of a URL that is about to be requested, so none is left for a player to fill. For a URL that is
 * used many times, `compileUrl` is faster.
 *
 * @example
 * ```ts
 * import { expandMacros } from 'breakwater/vast';
 *
 * expandMacros('https://tracker.example/?e=[ERRORCODE]', { errorCode: 303 }); // => 'https://tracker.example/?e=303'
 * ```
 */
export const expandMacros = (url: string, values: MacroValues): string => compileUrl(url)(values);

/**
 * Sets query parameters, in place or at the end, and leaves every other byte of the URL as it was.
 *
 * @example
 * ```ts
 * import { overrideQuery } from 'breakwater/vast';
 *
 * overrideQuery('https://ads.example/?a=1&b=2', { a: 'x y', c: '3' }); // => 'https://ads.example/?a=x%20y&b=2&c=3'
 * ```
 */
export function overrideQuery(url: string, overrides: QueryOverrides): string {
  const pairs = new Map<string, string>();
  for (const [key, value] of Object.entries(overrides)) {
    if (value !== undefined) pairs.set(encode(key), `${encode(key)}=${encode(value)}`);
  }
  if (pairs.size === 0) return url;
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(url) ?? [];
  const pending = new Map(pairs);
  const kept = (query ? query.split('&') : []).flatMap((pair) => {
    const key = pair.split('=', 1)[0] ?? '';
    const replacement = pairs.get(key);
    if (replacement === undefined) return [pair];
    return pending.delete(key) ? [replacement] : [];
  });
  return `${path}?${[...kept, ...pending.values()].join('&')}${fragment}`;
}
