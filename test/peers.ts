import { VASTParser } from '@dailymotion/vast-client';
import VMAP from '@dailymotion/vmap';
import { DOMParser } from '@xmldom/xmldom';

const dom = (xml) => new DOMParser({ errorHandler: () => undefined }).parseFromString(xml.trim(), 'text/xml');

/** Reads VAST with Dailymotion's public client. This call follows no wrappers, and its error reports are turned off. */
export function peerAds(xml) {
  const parser = new VASTParser();
  parser.trackVastError = () => undefined;
  return parser.parseVastXml(dom(xml), { isRootVAST: true, allowMultipleAds: true, followAdditionalWrappers: true });
}

/** Reads VMAP with Dailymotion's public parser. */
export const peerVmap = (xml) => new VMAP(dom(xml));
