export { decodeText, TextEncodingError, parseCharset } from './decode-text';
export { mapStrings } from './map-strings';
export { maskSecrets, maskUrlsInText } from './mask-secrets';
export { restoreMasked } from './restore-masked';
export { toStorableText, toStorableJson } from './storable';
