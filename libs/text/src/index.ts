export { decodeText, TextEncodingError, charsetOf } from './decode-text';
export { storable, storableJson } from './storable';
