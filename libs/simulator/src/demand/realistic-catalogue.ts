import type { Creative } from './catalogue';
import { type Random, seededRandom } from './random';

const CREATIVE_COUNT = 300;
/** The categories that none of the bidders' ads has, so that a bid can join any pod. */
const CATEGORIES = [1, 3, 4, 5, 6, 7, 9, 10, 12, 13, 14, 15, 16, 17, 19, 21, 22].map((number) => `IAB${number}`);

/** Lengths are in sixths of the break: 10, 15 and 20 s of a 30 s break. */
const [THIRD, HALF, TWO_THIRDS] = [2, 3, 4];
const LENGTHS = [THIRD, THIRD, THIRD, HALF, TWO_THIRDS];
const THIRDS = [THIRD, THIRD, THIRD];
const PODS = [THIRDS, THIRDS, THIRDS, [TWO_THIRDS, THIRD], [HALF, HALF]];
/**
 * Prices follow lengths so closely that the highest-priced pod is also the fullest. An ad that fills a third of the
 * break costs less than the lowest bid, and one that fills two thirds costs more than the highest.
 */
const CPM_PER_SIXTH = { least: 7.6, spread: 1 };

const pick = <Item>(items: readonly Item[], share: number): Item => items[Math.floor(share * items.length)] as Item;

/** Holds the realistic ad server's creatives. A few are sent to many viewers, and most to few. */
export class RealisticCatalogue {
  readonly creatives: Creative[] = [];
  private readonly byLength = new Map<number, Creative[]>();
  private readonly pods: number[][];

  /**
   * With bidders, no pod is made of halves. A bid is a third of the break, so replacing a half would leave time
   * unfilled.
   */
  constructor(breakMs: number, { withBidders }: { withBidders: boolean }) {
    this.pods = PODS.filter((pod) => !withBidders || !pod.includes(HALF));
    const random = seededRandom('catalogue');
    for (let number = 1; number <= CREATIVE_COUNT; number++) {
      const sixths = LENGTHS[number % LENGTHS.length] as number;
      const creative = {
        id: `brand-${number}`,
        title: `Simulated brand ${number}`,
        category: CATEGORIES[number % CATEGORIES.length] as string,
        durationMs: Math.floor((breakMs * sixths) / 6),
        cpm: sixths * (CPM_PER_SIXTH.least + CPM_PER_SIXTH.spread * random()),
        colour: '#808080',
      };
      this.creatives.push(creative);
      this.byLength.set(sixths, [...(this.byLength.get(sixths) ?? []), creative]);
    }
  }

  /** Chooses ads that fill the break exactly, with no two in one category. */
  choose(random: Random): Creative[] {
    const chosen: Creative[] = [];
    for (const sixths of pick(this.pods, random())) {
      let creative: Creative;
      do creative = pick(this.byLength.get(sixths) ?? [], random() ** 2);
      while (chosen.some(({ category }) => category === creative.category));
      chosen.push(creative);
    }
    return chosen;
  }
}
