import { chooseBreakByNumber, currentBreak, isOver } from '#domain/breaks';

describe('currentBreak', () => {
  const started = (adBreakId, startMs) => ({ adBreakId, state: 'COMPLETE', startMs, expectedDurationMs: 30_000 });
  const pending = (adBreakId, state, expectedStartMs) => ({ adBreakId, state, expectedStartMs });

  const played = (adBreakId, detectedMs) => ({
    ...started(adBreakId),
    detectedMs,
    expectedStartMs: detectedMs,
    dueMs: 900_000,
  });

  it.each([
    ['the break on air before the next', [started('on', -25_000), pending('next', 'DECISIONED', 1_000)], 'on'],
    ['the later of two on air', [started('first', -20_000), started('second', -1_000)], 'second'],
    ['one just ended before one far off', [started('ended', -32_000), pending('next', 'DECISIONED', 50_000)], 'ended'],
    ['one about to start before one ended', [started('ended', -70_000), pending('next', 'DECISIONED', 3_000)], 'next'],
    ['nothing before a window opens', [pending('next', 'SCHEDULED', 300_000), started('cued', 300_000)], undefined],
    ['one that is cued within the lead', [started('cued', 50_000)], 'cued'],
    ['the break on air before one that a viewer played', [started('on', -25_000), played('other', -1)], 'on'],
    ['a played one whose cue may yet come', [played('b', -600_000)], 'b'],
    ['an unplayed one before one played out', [played('b', -100_000), pending('next', 'DECISIONED', -200_000)], 'next'],
    ['no played one that would have expired', [{ ...played('b', -600_000), dueMs: undefined }], undefined],
    ['nothing old or expired', [started('old', -100_000), pending('missed', 'EXPIRED', -1_000)], undefined],
  ])('picks %s', (_name, breaks, expected) => {
    expect(currentBreak(breaks, 0, { prefetch: { lead: '60s' } })?.adBreakId).toBe(expected);
  });

  it("does not count a played break as over, and chooses it by number until the next one's window opens", () => {
    const first = played('first', -600_000);
    const chosenBeside = (state) => chooseBreakByNumber([first, pending('next', state, 50_000)], 0).adBreakId;
    expect(isOver(first, 0)).toBe(false);
    expect(chosenBeside('SCHEDULED')).toBe('first');
    expect(chosenBeside('DECISIONED')).toBe('next');
  });
});
