export { decodeText, TextEncodingError, charsetOf } from './decode-text';
