import type { AdAddresses } from './ad-markup';
import { type AdServer, type PlannedReply, type Reply, vastReply } from './ad-server';
import type { Creative } from './catalogue';
import { type Random, seededRandom } from './random';
import { RealisticMarkup } from './realistic-markup';

/** The share of answers of each unusual kind. A short answer lacks its last ad. */
const SHARES = { error: 0.01, noFill: 0.04, short: 0.1 };
/** The share of ads that are behind a wrapper. */
const WRAPPED_SHARE = 0.15;
/** The share of wrappers that lead to no ad. */
const EMPTY_WRAPPER_SHARE = 0.05;
/** The tail of the latency: the slowest `share` of answers take `least` to `most` times as long as usual. */
const SLOW = [
  { share: 0.002, least: 20, most: 60 },
  { share: 0.01, least: 5, most: 20 },
  { share: 0.1, least: 1, most: 5 },
];

const ERRORS: Reply[] = [
  { status: 500, body: '' },
  { status: 502, body: '<html><body><h1>Bad Gateway</h1></body></html>' },
  { status: 200, body: '<VAST version="4.2"><Ad id="1"><InLine><AdSys' },
];
const NO_FILLS: Reply[] = [vastReply([]), { status: 200, body: '<VAST version="3.0"/>' }, { status: 204, body: '' }];

function drawSlowdown(random: Random): number {
  const [rank, within] = [random(), random()];
  const { least = 1, most = 1 } = SLOW.find(({ share }) => rank < share) ?? {};
  return least + (most - least) * within;
}

/**
 * Answers as real ad servers do, with large ads that have new tokens each time. Some ads are behind wrappers, and some
 * answers are empty, broken or slow.
 */
export class RealisticAdServer implements AdServer {
  private readonly markups: Map<string, RealisticMarkup>;

  constructor(
    creatives: readonly Creative[],
    private readonly choose: (random: Random) => readonly Creative[],
    addresses: AdAddresses & { wrappedUrl: string },
  ) {
    this.markups = new Map(creatives.map((creative) => [creative.id, new RealisticMarkup(creative, addresses)]));
  }

  planReply(viewer: string): PlannedReply {
    const random = seededRandom(viewer);
    const [slowdown, kindDraw] = [drawSlowdown(random), random()];
    if (kindDraw < SHARES.error + SHARES.noFill) {
      const replies = kindDraw < SHARES.error ? ERRORS : NO_FILLS;
      const reply = replies[Math.floor(random() * replies.length)] as Reply;
      return { ads: [], slowdown, reply: () => reply };
    }
    const chosen = this.choose(random);
    const isShort = kindDraw >= 1 - SHARES.short && chosen.length > 1;
    const ads = (isShort ? chosen.slice(0, -1) : chosen).map((creative) => {
      const wrapped = random() < WRAPPED_SHARE;
      return { creative, wrapped, isEmpty: wrapped && random() < EMPTY_WRAPPER_SHARE };
    });
    const write = ({ creative, wrapped, isEmpty }: (typeof ads)[number]): string => {
      const markup = this.markups.get(creative.id) as RealisticMarkup;
      return wrapped ? markup.wrapper(viewer, isEmpty ? 'none' : creative.id) : markup.inline(viewer);
    };
    return { ads: ads.filter(({ isEmpty }) => !isEmpty), slowdown, reply: () => vastReply(ads.map(write)) };
  }

  unwrap(query: URLSearchParams): Reply {
    const markup = this.markups.get(query.get('ad') ?? '');
    return vastReply(markup ? [markup.inline(query.get('viewer') ?? '')] : []);
  }
}
