export { decodeText, TextEncodingError, charsetOf } from './decode-text';
export { mapStrings } from './map-strings';
export { maskSecrets, maskUrlsInText } from './mask-secrets';
export { restoreMasked } from './restore-masked';
export { storable, storableJson } from './storable';
