import type { ApiClient } from '../../../test/support/api-client';

/** Follows the live feed as a browser would. `ended` settles when the server ends the stream. */
export async function followFeed(
  api: ApiClient,
  network: string,
  options: { url?: string; lastId?: number; key?: string } = {},
) {
  const { url = api.url, lastId, key = api.adminKey } = options;
  const stop = new AbortController();
  const response = await fetch(`${url}/v1/networks/${network}/events`, {
    headers: { authorization: `Bearer ${key}`, ...(lastId !== undefined && { 'last-event-id': String(lastId) }) },
    signal: stop.signal,
  });
  const feed = { status: response.status, text: '', close: () => stop.abort() };
  const read = async () => {
    for await (const text of response.body!.pipeThrough(new TextDecoderStream())) feed.text += text;
    return 'ended';
  };
  const events = (type?: string) =>
    [...feed.text.matchAll(/^id: (\d+)\nevent: (.+)\ndata: (.+)\n\n/gm)]
      .map(([, id, name, data]) => ({ id: Number(id), type: name, data: JSON.parse(data!) }))
      .filter((event) => !type || event.type === type);
  return Object.assign(feed, { events, ended: read().catch(() => 'broken') });
}
