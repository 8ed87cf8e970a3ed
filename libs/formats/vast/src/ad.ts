// The model of an ad. It is plain JSON, and is the same whichever VAST version it was read from or will be written in.

/** An inline ad, with the fields of VAST's `Ad` and `InLine` elements. */
export interface Ad {
  id?: string;
  /** The ad's position in a pod. An ad without one stands alone. */
  sequence?: number;
  adType?: string;
  conditionalAd?: boolean;
  adSystem: string;
  adSystemVersion?: string;
  adServingId?: string;
  title: string;
  description?: string;
  advertiser?: string;
  /** The `id` of `Advertiser`, if it is a domain or a URL. It is not written to VAST. */
  advertiserDomain?: string;
  categories: Category[];
  pricing?: Pricing;
  survey?: { url: string; type?: string };
  expiresSeconds?: number;
  /**
   * The Unix time after which the ad may not start, by the earliest `Expires` of its chain. It is not written to VAST.
   */
  expiresMs?: number;
  /** The advertisers and categories that the wrappers above the ad named. They are not written to VAST. */
  wrapperLabels?: { advertisers: string[]; categories: string[] };
  impressions: Link[];
  errorUrls: string[];
  viewability?: Viewability;
  verifications: Verification[];
  creatives: Creative[];
  extensions: Extension[];
}

/** A URL, with the `id` attribute of its element. */
export interface Link {
  url: string;
  id?: string;
}

/** A tracker: a URL to be called at a playback event, such as `start` or `complete`. */
export interface Tracking {
  event: string;
  url: string;
  /** When a `progress` event is due, as `HH:MM:SS`, `HH:MM:SS.mmm` or `n%`. */
  offset?: string;
}

/** A category of what the ad sells, such as `IAB8-5`. `authority` names the list that the code is from. */
export interface Category {
  code: string;
  authority?: string;
}

/** The price that an ad states for itself. */
export interface Pricing {
  model: 'cpm' | 'cpc' | 'cpe' | 'cpv';
  currency: string;
  /** A decimal number, kept as text so that no digit is lost. */
  amount: string;
}

/** The trackers of a `ViewableImpression` element. */
export interface Viewability {
  id?: string;
  viewableUrls: string[];
  notViewableUrls: string[];
  undeterminedUrls: string[];
}

/** The code that a measurement vendor runs beside the ad, as in Open Measurement. */
export interface Verification {
  vendor?: string;
  scripts: { url: string; apiFramework?: string; browserOptional?: boolean }[];
  executables: { url: string; apiFramework?: string; type?: string }[];
  tracking: Tracking[];
  parameters?: string;
}

/** An `Extension` or `CreativeExtension` element, which is passed on without being interpreted. */
export interface Extension {
  type?: string;
  /** Attributes other than `type`. */
  attributes?: Record<string, string>;
  /** The content. It is written unchanged, so it must be well-formed and declare its own prefixes. */
  xml: string;
}

/** One `Creative` element. It holds a linear ad, non-linear ads or companions. */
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

/** A video or audio creative that plays in place of the content. */
export interface Linear {
  durationMs: number;
  /** When the ad can be skipped, as `HH:MM:SS`, `HH:MM:SS.mmm` or `n%`. */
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

/** One encoding of a linear creative. */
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
  /** The kind of picture: `2D`, `3D`, `360` and so on. */
  mediaType?: string;
  scalable?: boolean;
  maintainAspectRatio?: boolean;
  apiFramework?: string;
}

/** Data that the player passes to an interactive creative. */
export interface AdParameters {
  text: string;
  xmlEncoded?: boolean;
}

/** The image, page or HTML that a companion, non-linear ad or icon shows. */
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

/** An overlay that is shown while the content plays. */
export interface NonLinear extends Display {
  id?: string;
  expandedWidth?: number;
  expandedHeight?: number;
  scalable?: boolean;
  maintainAspectRatio?: boolean;
  minSuggestedDurationMs?: number;
  adParameters?: AdParameters;
}

/** A banner or end card that accompanies the ad. */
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

/** A small image that is shown over a linear creative, such as the AdChoices icon. */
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
