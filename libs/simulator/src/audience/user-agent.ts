/** A bid request has none of a session's parameters, so the viewer's number reaches bidders in the user agent. */
export const buildUserAgent = (viewer: number): string => `Breakwater simulated player/${viewer}`;

export const parseViewerNumber = (text: string): string | undefined => /simulated player\/(\d{1,16})/.exec(text)?.[1];
