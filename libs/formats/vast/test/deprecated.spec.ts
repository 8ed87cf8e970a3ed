import { lookalikeReader, readVast, resolveVast } from '../src/public';
import { inline, vast } from './documents';

const markup = vast(inline('a'));

it('still has a lookalikeReader, which reads as readVast does', () => {
  expect(lookalikeReader()(Buffer.from(markup))).toEqual(readVast(markup));
});

it('still lets the caller of resolveVast supply the reader', async () => {
  const read = jest.fn(lookalikeReader());
  const { ads } = await resolveVast({ markup }, { read, timeoutMs: 1_000 });
  expect(ads.map(({ id }) => id)).toEqual(['a']);
  expect(read).toHaveBeenCalledTimes(1);
});
