export { CallHeaders } from './call-headers';
export { type DisclosedBreak, Disclosure, type Disclosed } from './disclosure';
export { type Partner, type Recipients, recipientsOf, type VendorSettings } from './recipients';
export { viewerMacros } from './viewer-macros';
