/** The document's tags, in reading order. */
export const SECTIONS = [
  'Channels',
  'Breaks',
  'Ad break APIs',
  'Cues',
  'Sessions and VAST',
  'HLS and pod serving',
  'Campaigns',
  'Exchange',
  'Beacons and reports',
  'Keys and audit',
  'Operations',
] as const;

/** These assign a path to a section. The first pattern that matches wins. */
const RULES: [RegExp, (typeof SECTIONS)[number]][] = [
  [/^\/(t|v1\/beacons)\/|\/reports?([/.]|$)/, 'Beacons and reports'],
  [/^\/(openrtb2|v1\/concurrentstreams)|\/exchange\//, 'Exchange'],
  [/\/adBreaks/, 'Ad break APIs'],
  [
    /^\/(ssai|linear)\/|^\/v1\/(session|master|manifest|segment|tracking|dash|interstitials|media)\//,
    'HLS and pod serving',
  ],
  [/\/(hls|creatives)(\/|$)/, 'HLS and pod serving'],
  [/\/(sessions|vast|vmap|schedule)(\/|$)/, 'Sessions and VAST'],
  [/\/(cues|esam)(\/|$)/, 'Cues'],
  [/\/campaigns/, 'Campaigns'],
  [/\/(keys|audit|whoami)/, 'Keys and audit'],
  [/\/(breaks|events)(\/|$)/, 'Breaks'],
  [/^\/v1\/networks/, 'Channels'],
];

export const findSection = (path: string): string => RULES.find(([pattern]) => pattern.test(path))?.[1] ?? 'Operations';
