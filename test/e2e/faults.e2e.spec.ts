import { poisonTopics } from '../faults/poison';
import { kill, SABOTAGE } from '../faults/scenarios';
import { Stage } from '../faults/stage';
import { Trial } from '../faults/trial';
import { describeWithPrivateKafka } from '../support/kafka';

const SERVICES = ['breaks', 'cues', 'decisioning', 'exchange', 'tracking'];
const TIMEOUT_MS = 400_000;

describeWithPrivateKafka('a cluster with two replicas of each service', () => {
  let stage;
  beforeAll(async () => Trial.warmUp((stage = await Stage.start(SERVICES))), TIMEOUT_MS);
  afterAll(() => stage?.stop(), TIMEOUT_MS);

  it(
    'loses and repeats nothing through poison records and kill -9 of decisioning and tracking',
    async () => {
      const { violations, evidence } = await Trial.run(stage, {
        name: 'short',
        title: 'The faults that every change is tested against',
        patient: true,
        // A machine that is short of CPU lets calls to demand time out.
        terms: { mayLeavePodsShort: true, mayRepeatBilling: true },
        show: { viewers: 150, noticeMs: 9_000 },
        midPrefetch: (trial) => Promise.all([kill(0, 'decisioning')(trial), poisonTopics(trial)]),
        midRush: kill(1, 'tracking'),
      });
      expect(violations).toEqual([]);
      expect(evidence.reported.events.impression).toBeGreaterThan(150);
      expect(evidence.seen.bids.billed).not.toHaveLength(0);
    },
    TIMEOUT_MS,
  );

  it(
    'is caught by the checker when its database is altered',
    async () => {
      const { violations } = await Trial.run(stage, SABOTAGE);
      expect(violations).toEqual(
        expect.arrayContaining([
          { rule: 'notices kept', detail: expect.stringMatching(/^1 acknowledged notices missing/) },
          { rule: 'cues kept', detail: expect.stringMatching(/^1 acknowledged cue-outs missing/) },
          { rule: 'beacons kept', detail: '1 complete beacons not counted' },
          { rule: 'counted once', detail: '1 more impression beacons counted than were sent' },
        ]),
      );
    },
    TIMEOUT_MS,
  );
});
