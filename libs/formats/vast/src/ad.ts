// An inline ad as plain JSON, the same whichever VAST version it was read from or will be written in.

export interface Ad {
  id?: string;
  /** The place in a pod. An ad without one stands alone. */
  sequence?: number;
  adType?: string;
  conditionalAd?: boolean;
  adSystem: string;
  adSystemVersion?: string;
  adServingId?: string;
  title: string;
  description?: string;
  advertiser?: string;
  /** The `id` of `Advertiser`, if it is a domain or a URL. It is not written. */
  advertiserDomain?: string;
  categories: Category[];
  pricing?: Pricing;
  survey?: { url: string; type?: string };
  expiresSeconds?: number;
  /** The Unix time after which the ad may not start, by the `Expires` of any level of its chain. It is not written. */
  expiresMs?: number;
  /** The advertisers and categories that the wrappers above the ad named. They are not written. */
  wrapperLabels?: { advertisers: string[]; categories: string[] };
  impressions: Link[];
  errorUrls: string[];
  viewability?: Viewability;
  verifications: Verification[];
  creatives: Creative[];
  extensions: Extension[];
}

export interface Link {
  url: string;
  id?: string;
}

export interface Tracking {
  event: string;
  url: string;
  /** `HH:MM:SS`, `HH:MM:SS.mmm` or `n%`, for a `progress` event. */
  offset?: string;
}

export interface Category {
  code: string;
  authority?: string;
}

export interface Pricing {
  model: 'cpm' | 'cpc' | 'cpe' | 'cpv';
  currency: string;
  /** A decimal number, kept as text so that no digit is lost. */
  amount: string;
}

export interface Viewability {
  id?: string;
  viewableUrls: string[];
  notViewableUrls: string[];
  undeterminedUrls: string[];
}

export interface Verification {
  vendor?: string;
  scripts: { url: string; apiFramework?: string; browserOptional?: boolean }[];
  executables: { url: string; apiFramework?: string; type?: string }[];
  tracking: Tracking[];
  parameters?: string;
}

export interface Extension {
  type?: string;
  /** Attributes other than `type`. */
  attributes?: Record<string, string>;
  /** The content. It is written as it stands, so it must be well-formed and declare its own prefixes. */
  xml: string;
}

export interface Creative {
  id?: string;
  adId?: string;
  sequence?: number;
  apiFramework?: string;
  universalAdIds: { registry: string; value: string }[];
  linear?: Linear;
  nonLinearAds?: { nonLinears: NonLinear[]; tracking: Tracking[] };
  companionAds?: { companions: Companion[]; required?: string };
  extensions: Extension[];
}

export interface Linear {
  durationMs: number;
  /** `HH:MM:SS`, `HH:MM:SS.mmm` or `n%`. */
  skipOffset?: string;
  mediaFiles: MediaFile[];
  mezzanines: MediaFile[];
  interactiveFiles: { url: string; type?: string; apiFramework?: string; variableDuration?: boolean }[];
  captions: { url: string; type?: string; language?: string }[];
  adParameters?: AdParameters;
  tracking: Tracking[];
  clickThrough?: Link;
  clickTracking: Link[];
  customClicks: Link[];
  icons: Icon[];
}

export interface MediaFile {
  url: string;
  /** The MIME type. */
  type: string;
  delivery?: 'progressive' | 'streaming';
  id?: string;
  width?: number;
  height?: number;
  codec?: string;
  bitrateKbps?: number;
  minBitrateKbps?: number;
  maxBitrateKbps?: number;
  fileSizeBytes?: number;
  /** `2D`, `3D`, `360` and so on. */
  mediaType?: string;
  scalable?: boolean;
  maintainAspectRatio?: boolean;
  apiFramework?: string;
}

export interface AdParameters {
  text: string;
  xmlEncoded?: boolean;
}

export interface Resource {
  kind: 'static' | 'iframe' | 'html';
  /** A URL, or the markup of an `html` resource. */
  content: string;
  creativeType?: string;
}

/** What companions, non-linear ads and icons have in common: something to show, and to click on. */
export interface Display {
  width?: number;
  height?: number;
  apiFramework?: string;
  resources: Resource[];
  clickThroughUrl?: string;
  clickTracking: Link[];
}

export interface NonLinear extends Display {
  id?: string;
  expandedWidth?: number;
  expandedHeight?: number;
  scalable?: boolean;
  maintainAspectRatio?: boolean;
  minSuggestedDurationMs?: number;
  adParameters?: AdParameters;
}

export interface Companion extends Display {
  id?: string;
  assetWidth?: number;
  assetHeight?: number;
  expandedWidth?: number;
  expandedHeight?: number;
  adSlotId?: string;
  pixelRatio?: number;
  renderingMode?: string;
  altText?: string;
  adParameters?: AdParameters;
  tracking: Tracking[];
  extensions: Extension[];
}

export interface Icon extends Display {
  program?: string;
  xPosition?: string;
  yPosition?: string;
  offsetMs?: number;
  durationMs?: number;
  pixelRatio?: number;
  viewUrls: string[];
  fallbackImages: { url?: string; altText?: string; width?: number; height?: number }[];
}
