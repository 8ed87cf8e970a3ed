import fc from 'fast-check';
import { solvePod } from '#domain/pods';
import {
  clearedAt,
  clearingMicros,
  fillMacros,
  judgeBid,
  PRICE_MACROS,
  priceMacros,
  readBidRequest,
  readBidResponse,
  shapePods,
  toVersion25,
} from '#formats/openrtb';
import { corpusFiles, readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';

const SEED = { seed: 26, numRuns: 500 };
const imp = (video = {}, more = {}) => ({ id: '1', video: { mimes: ['video/mp4'], ...video }, ...more });
const bidsOf = (response) => readBidResponse(JSON.stringify(response)).bids;
const termsOf = (request, rate = 1) => ({ request, rateOf: () => rate, ceilingMicros: 1e9, waitMs: 0 });
const asJson = (value) => JSON.parse(JSON.stringify(value));

describe('macros', () => {
  it.each([
    ['${AUCTION_PRICE}/${AUCTION_PRICE}', '0.3/0.3'],
    ['%24%7BAUCTION_PRICE%7D $%7bAUCTION_PRICE%7d', '0.3 0.3'],
    ['${AUCTION_PRICE:B64}', 'MC4z'],
    ['a=${AUCTION_NOVEL}&b=${OTHER}', 'a=&b=${OTHER}'],
    ['${AUCTION_SEAT_ID}', '%5D%5D%3E%27%26%24%7BAUCTION_ID%7D'],
  ])('fills %s', (text, expected) => {
    expect(fillMacros(text, { PRICE: 0.1 + 0.2, SEAT_ID: "]]>'&${AUCTION_ID}" })).toBe(expected);
  });

  it('can leave the price for later', () => {
    const early = fillMacros('${AUCTION_ID} ${AUCTION_PRICE} ${AUCTION_MBR}', { ID: 'x' }, PRICE_MACROS);
    expect(fillMacros(early, priceMacros({ clearingCpm: 6, bidCpm: 8 }))).toBe('x 6 0.75');
  });
});

describe('pod shapes', () => {
  const pod = imp({ poddur: 60, maxseq: 3, slotinpod: 2, maxduration: 90 });
  const shaped = (shape, given = pod) =>
    shapePods([given], { shape, slotSeconds: 15, positions: true }).map(({ imp: { id, video } }) => {
      const { slotinpod, maxduration, poddur, maxseq } = video;
      return { id, slotinpod, maxduration, poddur, maxseq };
    });

  it('cuts a structured pod into no more slots than maxseq', () => {
    expect(shaped('structured')).toEqual(
      [1, 0, -1].map((slotinpod, at) => ({ id: `1-${at + 1}`, slotinpod, maxduration: 60 })),
    );
  });

  it('gives a hybrid pod a first slot and a dynamic rest', () => {
    expect(shaped('hybrid')).toEqual([
      { id: '1-1', slotinpod: 1, maxduration: 60 },
      { id: '1-2', slotinpod: 0, maxduration: 45, poddur: 45, maxseq: 2 },
    ]);
  });

  it('promises no position that the seller did not', () => {
    expect(shaped('structured', imp({ poddur: 30 })).map(({ slotinpod }) => slotinpod)).toEqual([0, 0]);
  });
});

describe('versions', () => {
  it('reads back from 2.5 what was moved under ext', () => {
    const request = {
      id: 'r',
      imp: [imp({ podid: 'p', mincpmpersec: 0.5, rqddurs: [15, 30] }, { ssai: 0 })],
      regs: { gdpr: 0, gpp: 'x', gpp_sid: [7] },
      user: { consent: 'c', eids: [{ source: 's' }], ext: { kept: 1 } },
      source: { schain: { nodes: [] } },
    };
    const old = asJson(toVersion25(request));
    expect(old.imp[0].video).toEqual({
      mimes: ['video/mp4'],
      minduration: 15,
      maxduration: 30,
      ext: { podid: 'p', mincpmpersec: 0.5, rqddurs: [15, 30] },
    });
    expect(readBidRequest(old).data).toMatchObject(request);
  });
});

describe('judgeBid', () => {
  const deals = [
    { id: 'open', bidfloor: 2 },
    { id: 'narrow', wseat: ['a'], wadomain: ['ok.example'] },
  ];
  const request = {
    id: 'r',
    imp: [imp({ battr: [13] }, { bidfloor: 5, pmp: { deals } })],
    badv: ['ad.example'],
    bcat: ['IAB1'],
    bapp: ['app'],
  };

  it.each([
    ['a price and a length sent as text', { price: '5', dur: '15', nurl: null }, {}, 'valid'],
    ["a deal's floor in place of the imp's", { price: 2, dealid: 'open' }, {}, 'valid'],
    ["a price under the deal's floor", { price: 1.999, dealid: 'open' }, {}, 'below_deal_floor'],
    ['a deal that was not offered', { dealid: 'other' }, {}, 'unknown_deal'],
    ["a seat outside the deal's", { dealid: 'narrow', adomain: ['ok.example'] }, { seat: 'b' }, 'blocked_seat'],
    ['a nameless advertiser in a deal for named ones', { dealid: 'narrow' }, { seat: 'a' }, 'not_allowed_in_deal'],
    ['a domain that merely ends like a blocked one', { adomain: ['bad.example'] }, {}, 'valid'],
    ['a category that merely starts like a blocked one', { cat: ['IAB12'] }, {}, 'valid'],
    ['a blocked subcategory', { cat: ['iab1-2'] }, {}, 'blocked_category'],
    ['a blocked attribute', { attr: [13] }, {}, 'blocked_attribute'],
    ['a blocked app', { bundle: 'app' }, {}, 'blocked_app'],
    ['a banner', { mtype: 1 }, {}, 'bad_markup'],
    ['a field of the wrong kind', { cat: {} }, {}, 'invalid_bid'],
    ['bids that must win together', {}, { group: 1 }, 'grouped_bids'],
  ])('gives the right verdict on %s', (_name, fields, seat, expected) => {
    const [seated] = bidsOf({ id: 'r', seatbid: [{ ...seat, bid: [{ impid: '1', price: 5, ...fields }, null] }] });
    const verdict = judgeBid(seated, termsOf(request));
    expect(typeof verdict === 'string' ? verdict : 'valid').toBe(expected);
  });

  it('refuses an answer to another auction', () => {
    const [seated] = bidsOf({ id: 'other', seatbid: [{ bid: [{ impid: '1', price: 5 }] }] });
    expect(judgeBid(seated, termsOf(request))).toBe('wrong_auction');
  });

  it('never clears a bid below its floor or above its price', () => {
    const cpm = fc.integer({ min: 1, max: 400_000 }).map((tenths) => tenths / 10_000);
    const bidTerms = fc.record({
      worth: cpm,
      rate: fc.constantFrom(1, 0.93, 151.7),
      dur: fc.constantFrom(10, 15, 30),
      dealid: fc.constantFrom(undefined, 'fixed', 'second'),
      adjustment: fc.constantFrom(1, 0.7, 1.3),
    });
    let cleared = 0;
    const property = fc.property(
      fc.array(bidTerms, { maxLength: 12 }),
      cpm,
      cpm,
      fc.constantFrom(1, 2),
      (bids, floor, dealFloor, at) => {
        const pmp = {
          deals: [
            { id: 'fixed', at: 3, bidfloor: dealFloor },
            { id: 'second', at: 2, bidfloor: dealFloor },
          ],
        };
        const asked = { id: 'r', at, imp: [imp({ poddur: 45, mincpmpersec: 0.4 }, { bidfloor: floor / 2, pmp })] };
        const candidates = bids.flatMap((given, index) => {
          const { worth, rate, dur, dealid, adjustment } = given;
          const bid = { impid: '1', price: worth * rate, dur, dealid };
          const valid = judgeBid({ bid, currency: 'XXX' }, termsOf(asked, rate));
          if (typeof valid === 'string') return [];
          const rankMicros = Math.round(valid.priceMicros * adjustment);
          return {
            id: String(index),
            priceMicros: rankMicros,
            durationMs: dur * 1000,
            given,
            bid: { ...valid, rankMicros },
          };
        });
        for (const { candidate, runnerUpMicros } of solvePod(candidates, { durationMs: 45_000 }).ads) {
          const { worth, rate, dur, dealid } = candidate.given;
          const micros = clearingMicros(candidate.bid, runnerUpMicros);
          const leastCpm = dealid ? dealFloor : Math.max(floor / 2, 0.4 * dur);
          const toldCpm = clearedAt(candidate.bid.price, micros).clearingCpm / rate;
          expect(micros % 1).toBe(0);
          for (const paid of [micros / 1000, toldCpm]) {
            expect(paid).toBeGreaterThanOrEqual(leastCpm - 1e-9);
            expect(paid).toBeLessThanOrEqual(worth + 1e-9);
          }
          cleared++;
        }
      },
    );
    fc.assert(property, SEED);
    expect(cleared).toBeGreaterThan(500);
  });
});

describe('any JSON in any field', () => {
  const anyOf = (fields: string[]) =>
    fc.dictionary(fc.constantFrom(...fields), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });

  it('gives a request or named faults', () => {
    const parts = [
      anyOf(['tmax', 'cur', 'regs', 'user', 'source', 'device']),
      anyOf(['pmp', 'bidfloor', 'ext']),
      anyOf(['ext', 'poddur', 'durfloors', 'api']),
    ] as const;
    const property = fc.property(...parts, (root, more, video) => {
      const { data, error } = readBidRequest(asJson({ id: 'r', imp: [imp(video, more)], ...root }));
      if (data) expect(data.id).toBe('r');
      else expect(error.issues.filter(({ path }) => path.length === 0)).toEqual([]);
    });
    fc.assert(property, SEED);
  });

  it('does not affect the other bids of a response', () => {
    const property = fc.property(
      anyOf(['impid', 'price', 'adomain', 'dur', 'ext', 'lurl', 'crid', 'attr']),
      (fields) => {
        const good = { impid: '1', price: 5 };
        const bids = bidsOf({ seatbid: [{ bid: [{ ...good, ...fields }, good] }] });
        const verdicts = bids.map((seated) => judgeBid(seated, termsOf({ id: 'r', imp: [imp()] })));
        expect(verdicts[1]).toMatchObject({ priceMicros: 5_000 });
      },
    );
    fc.assert(property, SEED);
  });
});

describeWithCorpus('the responses of the corpus', () => {
  /** For each bid: its price in micros, its length in seconds and its position, or why it is refused. */
  const EXPECTED = {
    'iab-2.6-dynamic-pod': ['below_floor', 'below_floor', 'below_floor'],
    'iab-2.6-hybrid-pod': ['20270 15 first', '9270 15 any', '10270 15 any'],
    'iab-2.6-no-bid-reason': [],
    'iab-2.6-structured-pod': ['270 30 any', '270 15 any'],
    'prebid-server-cadent-ctv': ['1000 ? any'],
    'prebid-server-freewheel-dynamic-pod': ['2000 ? any'],
    'prebid-server-ix-structured-pod': ['500 30 first', '750 30 last'],
    'prebid-server-madsense-web-pod': ['10000 15 any', '10000 30 any'],
    'prebid-server-smaato-multiple-pods': ['10 5 any', '10 30 any'],
    'spec-2.5-vast-inline': ['3000 ? any'],
    'spec-2.5-win-notice': ['9430 ? any'],
    'spec-2.6-deal-win-notice': ['unknown_deal'],
    'spec-2.6-vast-inline': ['3000 ? any'],
  };

  it('are each judged against their own request, or an open one where they have none', () => {
    const files = corpusFiles('openrtb');
    const verdicts = files
      .filter((file) => file.endsWith('.response.json'))
      .map((file) => {
        const stem = file.replace('.response.json', '');
        const { bids } = readBidResponse(String(readCorpus(file)));
        const requestFile = files.find((each) => each.startsWith(`${stem}.request`));
        const given = requestFile
          ? JSON.parse(String(readCorpus(requestFile)))
          : { imp: bids.map(({ bid }) => imp({}, { id: bid.impid })) };
        const request = readBidRequest({ ...given, id: bids[0]?.auctionId }).data;
        const terms = { ...termsOf(request), rateOf: (currency) => (currency === 'EUR' ? 0.5 : 1) };
        const judged = bids.map((seated) => judgeBid(seated, terms));
        const describe = ({ priceMicros, durationMs, position }) =>
          `${priceMicros} ${durationMs / 1000 || '?'} ${position}`;
        return [stem.replace('openrtb/', ''), judged.map((each) => (typeof each === 'string' ? each : describe(each)))];
      });
    expect(Object.fromEntries(verdicts)).toEqual(EXPECTED);
  });
});
