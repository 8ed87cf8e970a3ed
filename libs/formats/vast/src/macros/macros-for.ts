import { findMacroValue, type MacroValue, type MacroValues } from './expand';
import type { MacroContext } from './macro-context';
import { DEFAULT_MACROS, RESERVED_MACROS } from './macro-table';

const VENDOR_ID = /(?<=^gdpr_consent|^gpp_string)_\d+$/;
const DAI_PATTERN = /%%DAI_PATTERN:(\w{1,100})%%/gi;

/**
 * Fills in a break's `%%DAI_PATTERN:name%%` macros. Google allows them in the parameters of a stream request, as well
 * as in the tag.
 */
export function withBreakMacros(value: string, named: MacroValues | undefined): string {
  if (!value.includes('%%')) return value;
  return value.replace(DAI_PATTERN, (_macro, name: string) => String(findMacroValue(named, name.toLowerCase()) ?? ''));
}

function param({ params, named }: MacroContext, name: string): MacroValue {
  const value = findMacroValue(params, name);
  return typeof value === 'string' ? withBreakMacros(value, named) : value;
}

function targetingValue(context: MacroContext, key: string): MacroValue {
  const pairs = new URLSearchParams(String(param(context, 'cust_params') ?? ''));
  return [...pairs].find(([name]) => name.toLowerCase() === key)?.[1];
}

/** Macros that are a prefix and then a name of the user's choosing. */
const FAMILIES: [prefix: string, (context: MacroContext, rest: string) => MacroValue][] = [
  ['player_params.', (c, name) => (name === 'latlong' && c.isRestricted ? undefined : param(c, name))],
  ['dai_pattern:', (c, name) => findMacroValue(c.named, name)],
  ['pattern:', targetingValue],
  [
    'scte.segmentation_upid.private_data.',
    (c, index) => c.cue?.upidPrivateData?.replace(/^:/, '').split(':')[Number(index)],
  ],
];

/**
 * Returns the values of the VAST, privacy, Google Ad Manager and MediaTailor macros, for `compileUrl` and
 * `expandMacros`. Each value is worked out only if a URL asks for it.
 *
 * @example
 * ```ts
 * import { expandMacros, macrosFor } from 'breakwater/vast';
 *
 * const values = macrosFor({ nowMs: Date.now(), random: Math.random(), breakDurationMs: 30_000, sessionId: 's1' });
 * expandMacros('/vast?d=[BREAKMAXDURATION]&s=[session.id]', values); // => '/vast?d=30&s=s1'
 * ```
 */
export function macrosFor(context: MacroContext): MacroValues {
  return (name) => {
    const named = findMacroValue(context.named, name);
    if (named !== undefined) return named;
    const ours = RESERVED_MACROS.get(name) ?? RESERVED_MACROS.get(name.replace(VENDOR_ID, ''));
    if (ours) return ours(context);
    for (const [prefix, valueOf] of FAMILIES) {
      if (name.startsWith(prefix)) return valueOf(context, name.slice(prefix.length));
    }
    return param(context, name) ?? DEFAULT_MACROS.get(name)?.(context);
  };
}
