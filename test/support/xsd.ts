import { validateXML } from 'xmllint-wasm';
import type { VastVersion } from '#formats/vast';
import { readCorpus } from './corpus';

const SCHEMAS: Record<VastVersion, string> = {
  '2.0': 'vast_2.0.1.xsd',
  '3.0': 'vast3_draft.xsd',
  '4.0': 'vast_4.0.xsd',
  '4.1': 'vast_4.1.xsd',
  '4.2': 'vast_4.2.xsd',
};

/**
 * libxml2 holds `xs:anyURI` to RFC 3986, which refuses VAST's own `[MACRO]` syntax in a query. XML Schema 1.1 takes
 * any text there, and so do we. The schemas are otherwise as IAB published them.
 */
const readSchema = (name: string): string =>
  readCorpus(`xsd/${name}`).toString().replaceAll('"xs:anyURI"', '"xs:string"');

async function schemaErrors(documents: string | readonly string[], schema: string): Promise<string[]> {
  const xml = [documents].flat().map((contents, index) => ({ fileName: `${index}.xml`, contents }));
  const { valid, errors, rawOutput } = await validateXML({ xml, schema, maxMemoryPages: 4096 });
  if (valid) return [];
  const located = errors.filter(({ loc }) => loc).map(({ rawMessage }) => rawMessage);
  return located.length > 0 ? located : [rawOutput];
}

/**
 * Returns the errors that IAB's schema, from the corpus, finds. Each call starts a validator, so pass many documents at
 * once.
 */
export function vastSchemaErrors(documents: string | readonly string[], version: VastVersion): Promise<string[]> {
  return schemaErrors(documents, readSchema(SCHEMAS[version]));
}

/** IAB's VMAP schema does not compile, as its import of VAST is broken. Here any element may stand in for the VAST. */
export function vmapSchemaErrors(documents: string | readonly string[]): Promise<string[]> {
  const schema = readSchema('vmap.xsd')
    .replace(/<xs:import\b[^>]*>/, '')
    .replace(/<xs:element ref="vast:VAST"[^>]*\/>/, '<xs:any processContents="skip"/>');
  return schemaErrors(documents, schema);
}
