import { decodeText, parseCharset } from '#basics/text';

const text = '{"title":"Café €5"}';
const utf16 = (value) => Buffer.from(value, 'utf16le');

describe('decodeText', () => {
  it.each([
    { name: 'UTF-8', bytes: Buffer.from(text) },
    { name: 'UTF-8 with a mark', bytes: Buffer.from(`\ufeff${text}`) },
    { name: 'UTF-16LE with a mark', bytes: utf16(`\ufeff${text}`) },
    { name: 'UTF-16BE with a mark', bytes: utf16(`\ufeff${text}`).swap16() },
    { name: 'UTF-16LE with no mark', bytes: utf16(text) },
    { name: 'UTF-16BE with no mark', bytes: utf16(text).swap16() },
    { name: 'a mark that contradicts the declaration', bytes: Buffer.from(`\ufeff${text}`), declared: 'latin1' },
    { name: 'UTF-8 still declared as UTF-16', bytes: Buffer.from(text), declared: 'UTF-16' },
    { name: 'windows-1252', bytes: Buffer.from(text.replace('€', '\x80'), 'latin1'), declared: 'windows-1252' },
  ])('reads $name', ({ bytes, declared }) => {
    expect(decodeText(bytes, declared)).toBe(text);
  });

  it('does not guess an undeclared code page', () => {
    expect(() => decodeText(Buffer.from('Café', 'latin1'))).toThrow(/not valid utf-8/);
  });

  it('names an encoding that it cannot read', () => {
    expect(() => decodeText(Buffer.from('x'), 'ebcdic')).toThrow(/"ebcdic" is not supported/);
    expect(() => decodeText(Buffer.from([0xff, 0xfe, 0, 0, 0x41, 0, 0, 0]))).toThrow(/utf-32le/);
  });
});

it('finds the charset of a content type', () => {
  expect(parseCharset('text/xml; Charset="ISO-8859-1"')).toBe('ISO-8859-1');
  expect(parseCharset('text/xml')).toBeUndefined();
});
