/** What each third party is told about a viewer, in URL macros and in headers, given the viewer's consent. */
export { toApiCodes } from './api-codes';
export { CallHeaders } from './call-headers';
export { type DisclosedBreak, Disclosure, type CallDisclosure } from './disclosure';
export { type Partner, getConsentJudge } from './consent-judge';
export { viewerMacros } from './viewer-macros';
