/** An ad for an invented brand. */
export interface Creative {
  id: string;
  title: string;
  /** An IAB content category. Two ads of one category may not share a pod. */
  category: string;
  durationMs: number;
  cpm: number;
  /** The colour that fills the picture, so that a person or a test can tell which ad is playing. */
  colour: string;
}

const creative = (id: string, title: string, category: string, seconds: number, cpm: number, colour: string) =>
  ({ id, title, category, durationMs: seconds * 1000, cpm, colour }) satisfies Creative;

/**
 * The demo's ads. So that some lose, there are more than a break can hold, two pairs share a category, and one is
 * priced below the floor.
 */
export const CREATIVES = {
  fizz: creative('moon-fizz', 'Moon Fizz: bottled on the far side', 'IAB8', 4, 26, '#e01b24'),
  airways: creative('dodo-airways', 'Dodo Airways: we never take off', 'IAB20', 8, 44, '#1c71d8'),
  post: creative('snail-express', 'Snail Express: there by spring', 'IAB3', 4, 14, '#ff7800'),
  cola: creative('kraken-cola', 'Kraken Cola: eight straws included', 'IAB8', 4, 25, '#9141ac'),
  motors: creative('square-wheel-motors', 'Square Wheel Motors: never rolls away', 'IAB2', 4, 22, '#f6d32d'),
  cruises: creative('atlantis-cruises', 'Atlantis Cruises: all the way down', 'IAB20', 4, 21, '#00c8c8'),
  teapots: creative('chocolate-teapots', 'Chocolate Teapots: serve cold', 'IAB10', 4, 2, '#865e3c'),
  boots: creative('seven-league-boots', 'Seven League Boots: one step ahead', 'IAB18', 4, 23, '#f061c8'),
  promo: creative('paint-drying-live', 'Up next: Paint Drying, live', 'IAB1', 4, 0, '#c0bfbc'),
} as const;
