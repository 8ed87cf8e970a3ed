import { decodeMarkup } from '#formats/openrtb';

const VAST = '<VAST version="4.2"><Ad id="é+1"><![CDATA[https://t.example/?a=b%20c&p=${AUCTION_PRICE}]]></Ad></VAST>';
const asForm = (text) => new URLSearchParams({ text }).toString().slice('text='.length);

it.each([
  ['plain XML', VAST],
  ['percent-encoding', encodeURIComponent(VAST)],
  ['lower-case digits', encodeURIComponent(VAST).replace(/%3C/g, '%3c')],
  ['a form, with + for a blank', asForm(VAST)],
  ['two layers', encodeURIComponent(encodeURIComponent(VAST))],
  ['an encoded byte order mark and line break', encodeURIComponent(`\ufeff\r\n ${VAST}`)],
  ['reserved characters left as they are', encodeURI(VAST)],
])('reads %s', (_name, markup) => {
  expect(decodeMarkup(markup)).toBe(VAST);
});

it('keeps a stray percent sign', () => {
  expect(decodeMarkup('%3Ca%20b="50%"/%3E')).toBe('<a b="50%"/>');
});
