import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { validateXML } from 'xmllint-wasm';
import {
  attribute,
  cdata,
  child,
  children,
  childText,
  descendants,
  escapeAttribute,
  escapeText,
  innerXml,
  outerXml,
  parseXml,
  portableAttributes,
  withoutIllegalCharacters,
  XmlError,
} from '#formats/xml';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>`;

describe('parseXml', () => {
  it.each([
    ['plain UTF-8', Buffer.from('<a>café €</a>')],
    ['a UTF-8 mark', Buffer.from('\ufeff<a>café €</a>')],
    ['a mark left in decoded text', '\ufeff<a>café €</a>'],
    ['UTF-16LE', utf16(`\ufeff${declared('UTF-16')}<a>café €</a>`)],
    ['UTF-16BE without a mark', utf16('<a>café €</a>').swap16()],
    ['UTF-8 that claims to be UTF-16', Buffer.from(`${declared('UTF-16')}<a>café €</a>`)],
    ['declared windows-1252', Buffer.from(`${declared('windows-1252')}<a>caf\xe9 \x80</a>`, 'latin1')],
    ['blanks before the declaration', Buffer.from(`\r\n  ${declared('windows-1252')}<a>caf\xe9 \x80</a>`, 'latin1')],
    ['gzip', gzipSync('<a>café €</a>')],
    ['character references', '<a>caf&#233; &#x20AC;</a>'],
    ['comments, instructions and CDATA', '<!-- <b> --><a>caf<?pi x?><![CDATA[é]]><!-- x --> €</a><!-- end -->\n'],
    ['NUL, a lone surrogate and an illegal reference', '<a>ca\0fé&#1; €\ud800</a>'],
  ])('reads %s', (_, input) => {
    expect(parseXml(input).text).toBe('café €');
  });

  it('prefers the charset of the header, unless the bytes fit only the declaration', () => {
    const latin = Buffer.from(`${declared('ISO-8859-1')}<a>\xe9</a>`, 'latin1');
    expect(parseXml(latin, { charset: 'utf-8' }).text).toBe('é');
    expect(parseXml(Buffer.from(`${declared('ISO-8859-1')}<a>é</a>`), { charset: 'utf-8' }).text).toBe('é');
    expect(parseXml(latin, { charset: 'windows-1251' }).text).toBe('й');
  });

  it('keeps bare ampersands, and decodes a reference only once', () => {
    const root = parseXml('<a href="?x=1&copy=2&amp;amp;">?x=1&reg=2&amp;lt;&nbsp;<![CDATA[&amp;]]></a>');
    expect(root.attributes.href).toBe('?x=1&copy=2&amp;');
    expect(root.text).toBe('?x=1&reg=2&lt;&nbsp;&amp;');
  });

  it('never resolves entities', () => {
    const dtd = '<!DOCTYPE a [<!-- it\'s ] --><!ENTITY x SYSTEM "other.xml"><!ENTITY y "]>&x;&x;">]>';
    expect(parseXml(`${dtd}<a>&x;&y;</a>`).text).toBe('&x;&y;');
  });

  it('finds elements and attributes by local name, in any case, with undeclared prefixes', () => {
    const root = parseXml("<x:a><y:Item ID = ' 1 '> one </y:Item><item id=''/><b><item/></b></x:a >");
    expect(children(root, 'item').map((item) => attribute(item, 'id'))).toEqual(['1', undefined]);
    expect(childText(root, 'item')).toBe('one');
    expect(descendants(root, 'item')).toHaveLength(3);
    expect(childText(child(root, 'missing'), 'item')).toBeUndefined();
  });

  it.each([
    ['XML_EMPTY', ' \n', /empty/],
    ['XML_EMPTY', '<?xml version="1.0"?>', /no elements/],
    ['XML_NOT_XML', '{"error":"no"}', /JSON/],
    ['XML_NOT_XML', 'Bad gateway', /plain text/],
    ['XML_HTML_PAGE', '<!DOCTYPE html><p>502', /HTML page/],
    ['XML_HTML_PAGE', '<HTML lang=en><br>', /HTML page/],
    ['XML_TRUNCATED', '<a><b><![CDATA[http', /ends inside <b>/],
    ['XML_MISMATCHED_TAG', '<a>\n<b></a>', /line 2: found <\/a> while <b> is still open/],
    ['XML_MALFORMED', '<a b=c/>', /quoted value for b/],
    ['XML_MALFORMED', '<a>1 < 2</a>', /expected a name/],
    ['XML_MALFORMED', '<a/><a/>', /second root/],
    ['XML_ENCODING', Buffer.from('<a>\xe9</a>', 'latin1'), /not valid utf-8/],
    ['XML_ENCODING', Buffer.from(`${declared('klingon')}<a/>`), /klingon/],
    ['XML_ENCODING', gzipSync('<a>text</a>').subarray(0, 15), /gzipped/],
    ['XML_TOO_DEEP', '<a>'.repeat(65), /limit of 64/],
    ['XML_TOO_LARGE', `<a>${'x'.repeat(5000)}</a>`, /limit of 4000/],
    ['XML_TOO_LARGE', gzipSync(`<a>${'x'.repeat(5000)}</a>`), /limit of 4000/],
    ['XML_TOO_LARGE', `<a${' b=""'.repeat(257)}/>`, /256 attributes/],
  ])('refuses with %s (case %#)', (code, input, message) => {
    expect(() => parseXml(input, { maxBytes: 4000 })).toThrow(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
  });

  it('calls a document truncated wherever it is cut', () => {
    const xml = '<a x="1>2"><!-- c --><p:b y=\'2\'/><c><![CDATA[t]]>&amp;</c></a>';
    for (let end = 1; end < xml.length; end++) expect(() => parseXml(xml.slice(0, end))).toThrow(/truncated/);
  });
});

describe('writing', () => {
  it('declares in a fragment the prefixes that it uses, and keeps mixed content in order', () => {
    const root = parseXml(
      '<r xmlns:a="urn:a"><e a:k="1" xmlns:c="urn:c">x &<a:b><a:c/></a:b>y<u:d xsi:nil="1"/></e></r>',
    );
    expect(innerXml(root.children[0])).toBe(
      'x &amp;<a:b xmlns:a="urn:a"><a:c xmlns:a="urn:a"/></a:b>y' +
        '<u:d xsi:nil="1" xmlns:u="urn:undeclared:u" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"/>',
    );
    expect(portableAttributes(root.children[0])).toEqual({ 'a:k': '1', 'xmlns:a': 'urn:a' });
  });

  const piece = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 3 }),
    fc.constantFrom(']]>', ']', '>', '&amp;', '"', '<', '\0', '\ud800'),
  );
  const anyText = fc.array(piece).map((pieces) => pieces.join('').replaceAll('\r', ''));

  it('reads back any text that it escaped', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const root = parseXml(`<a b="${escapeAttribute(text)}"><c>${escapeText(text)}</c><d>${cdata(text)}</d></a>`);
        const legal = withoutIllegalCharacters(text);
        expect(root.attributes.b).toBe(legal);
        expect(root.children.map((each) => each.text)).toEqual([legal, legal]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('gives, for any random markup, either an XmlError or a tree that libxml2 accepts once written', async () => {
    const tokens = [
      '<a>',
      '</a>',
      '<p:b/>',
      '<b q:c="<&"/>',
      '<b xmlns:p="" p:x="1" y="" y=""/>',
      '<![CDATA[',
      ']]>',
      '&',
      '&#0;',
      '&#xD800;',
      '<!--',
      '-->',
      '<?',
      '?>',
      '<',
      '"',
      'é',
      '<é/>',
      '<!DOCTYPE ',
    ];
    const soups = fc.sample(fc.array(fc.constantFrom(...tokens), { maxLength: 8 }), { seed: 2, numRuns: 5000 });
    const written = soups.flatMap((soup) => {
      try {
        return [outerXml(parseXml(`<r>${soup.join('')}</r>`))];
      } catch (error) {
        expect(error).toBeInstanceOf(XmlError);
        return [];
      }
    });
    expect(written.length).toBeGreaterThan(500);
    const { rawOutput } = await validateXML({ xml: `<all>${written.join('\n')}</all>`, normalization: 'format' });
    expect(rawOutput).toBe('');
  });
});
