import { randomBytes } from 'node:crypto';
import { newSessionId, parseSessionId } from '#domain/sessions';

const DAY = 20_000;
const sessionId = newSessionId(77, DAY * 86_400_000, randomBytes(16));

it('reads the channel and the day from a session id', () => {
  expect(parseSessionId(sessionId)).toEqual({ id: sessionId, channelId: 77, day: DAY });
});

it.each([
  ['text of another form', 'nonsense'],
  ['a channel id that the database cannot hold', sessionId.replace(/^\w+/, 'zzzzzz')],
])('does not take %s for a session id', (_name, id) => {
  expect(parseSessionId(id)).toBeUndefined();
});
