/** The European Economic Area and the United Kingdom, by both kinds of ISO 3166-1 code. */
export const GDPR_COUNTRIES: ReadonlySet<string> = new Set(
  `AT AUT BE BEL BG BGR HR HRV CY CYP CZ CZE DK DNK EE EST FI FIN FR FRA DE DEU GR GRC HU HUN IE IRL IT ITA LV LVA
   LT LTU LU LUX MT MLT NL NLD PL POL PT PRT RO ROU SK SVK SI SVN ES ESP SE SWE IS ISL LI LIE NO NOR GB GBR
   AX ALA GF GUF GP GLP MQ MTQ YT MYT RE REU MF MAF GI GIB`.split(/\s+/),
);
