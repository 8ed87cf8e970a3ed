import { applyClock, nextState } from '../src/lifecycle/state-machine';

const settings = { prefetch: { lead: '60s' } };
const START_MS = 1_000_000;
const WINDOW_OPENS_MS = START_MS - 60_000;
const EXPIRES_MS = START_MS + 300_000;
const announced = { createdMs: 0, expectedStartMs: START_MS, announcement: { expireDuration: '300s' } };

it.each([
  {
    name: 'leaves a break SCHEDULED until its window opens',
    given: { state: 'SCHEDULED' },
    nowMs: WINDOW_OPENS_MS - 1,
    expected: { state: 'SCHEDULED', dueMs: WINDOW_OPENS_MS },
  },
  {
    name: 'makes a break DECISIONED when its window opens',
    given: { state: 'SCHEDULED' },
    nowMs: WINDOW_OPENS_MS,
    expected: { cause: 'windowOpened', state: 'DECISIONED', dueMs: EXPIRES_MS },
  },
  {
    name: 'makes a break with no start time DECISIONED at once',
    given: { state: 'SCHEDULED', expectedStartMs: undefined },
    nowMs: 0,
    expected: { cause: 'windowOpened', state: 'DECISIONED', dueMs: 300_000 },
  },
  {
    name: 'expires a DECISIONED break that nothing detected',
    given: { state: 'DECISIONED' },
    nowMs: EXPIRES_MS,
    expected: { cause: 'expired', state: 'EXPIRED', calledOffMs: EXPIRES_MS },
  },
  {
    name: 'expires a SCHEDULED break whose whole window was missed',
    given: { state: 'SCHEDULED' },
    nowMs: EXPIRES_MS,
    expected: { cause: 'expired', state: 'EXPIRED', calledOffMs: EXPIRES_MS },
  },
  {
    name: 'keeps a played break waiting for its cue',
    given: { state: 'COMPLETE' },
    nowMs: EXPIRES_MS - 1,
    expected: { state: 'COMPLETE', dueMs: EXPIRES_MS },
  },
  {
    name: 'ends the wait of a played break, and leaves it COMPLETE',
    given: { state: 'COMPLETE' },
    nowMs: EXPIRES_MS,
    expected: { state: 'COMPLETE' },
  },
  {
    name: 'has nothing more to do with a break that is on air',
    given: { state: 'COMPLETE', startMs: START_MS },
    nowMs: START_MS,
    expected: { state: 'COMPLETE' },
  },
])('the clock $name', ({ given, nowMs, expected }) => {
  expect(applyClock({ ...announced, ...given }, nowMs, settings)).toEqual(expected);
});

it.each(['EXPIRED', 'DELETED'])('refuses to put a break on air once it is %s', (state) => {
  expect(() => nextState(state, 'putOnAir')).toThrow('has no transition');
});
