import { createRequire } from 'node:module';
import type * as Gpp from '@iabgpp/cmpapi';
import { toBits } from './bits';

export const TCF_EU_SECTION = 2;
const US_PRIVACY_SECTION = 6;
const HEADER_RANGES_BIT = 24;
const MAX_HEADER_LENGTH = 64;
/** In the US sections 0 is "does not apply", 1 is "opted out" or "no consent", and 2 is the opposite. */
const REFUSED = 1;
const OPT_OUT_FIELDS = ['SaleOptOut', 'SharingOptOut', 'TargetedAdvertisingOptOut', 'KnownChildSensitiveDataConsents'];

let library: typeof Gpp | undefined;

export function isUsSection(id: number): boolean {
  return id >= US_PRIVACY_SECTION;
}

/** Returns the encoded sections of a GPP string, by id. Throws if the string is unreadable. */
export function splitGpp(gpp: string): Map<number, string> {
  const [header = '', ...sections] = gpp.split('~');
  // Section ids are Fibonacci codes, each ending in 11. The library expands ranges of them, so a long code is refused.
  const codes = toBits(header).slice(HEADER_RANGES_BIT).split('11').slice(0, -1);
  if (!header.startsWith('DB') || header.length > MAX_HEADER_LENGTH || codes.some((code) => code.length > 12)) {
    throw new SyntaxError('The GPP header is not valid');
  }
  const ids = new (load().HeaderV1)(header).getFieldValue('SectionIds') as number[];
  if (ids.length !== sections.length) throw new SyntaxError('The GPP header does not match the sections');
  return new Map(ids.map((id, at) => [id, sections[at] ?? '']));
}

/** Whether a US section holds an opt-out. Throws if it is absent, unreadable or of an unknown kind. */
export function usSectionOptsOut(id: number, section: string | undefined): boolean {
  if (!section) throw new SyntaxError(`GPP section ${id} is missing`);
  if (id === US_PRIVACY_SECTION) return usPrivacyOptsOut(section.toUpperCase());
  const model = new (load().GppModel)();
  const name = load().Sections.SECTION_ID_NAME_MAP.get(id);
  if (!name) throw new SyntaxError(`GPP section ${id} is unknown`);
  model.decodeSection(name, section);
  const fields = model.getSection(name) as Record<string, unknown>;
  return fields.Gpc === true || OPT_OUT_FIELDS.some((field) => [fields[field]].flat().includes(REFUSED));
}

/**
 * Whether a US privacy string holds an opt-out. Its four characters are the version, whether notice was given, whether
 * the viewer opted out of sale, and whether the IAB's agreement applies. Throws if it is not valid.
 */
export function usPrivacyOptsOut(usPrivacy: string): boolean {
  if (!/^1[YN-]{3}$/.test(usPrivacy)) throw new SyntaxError('The US privacy string is not valid');
  return usPrivacy[2] === 'Y';
}

function load(): typeof Gpp {
  return (library ??= createRequire(__filename)('@iabgpp/cmpapi') as typeof Gpp);
}
