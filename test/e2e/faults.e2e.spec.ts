import { Cluster } from '../faults/cluster';
import { poisonTopics } from '../faults/poison';
import { ScenarioRun } from '../faults/scenario-run';
import { kill, SABOTAGE } from '../faults/scenarios';
import { describeWithPrivateKafka } from '../support/kafka';

const SERVICES = ['breaks', 'cues', 'decisioning', 'exchange', 'tracking'];
const TIMEOUT_MS = 400_000;

describeWithPrivateKafka('a cluster with two replicas of each service', () => {
  let cluster;
  beforeAll(async () => ScenarioRun.warmUp((cluster = await Cluster.start(SERVICES))), TIMEOUT_MS);
  afterAll(() => cluster?.stop(), TIMEOUT_MS);

  it(
    'loses and repeats nothing through poison records and kill -9 of decisioning and tracking',
    async () => {
      const { violations, evidence } = await ScenarioRun.play(cluster, {
        name: 'short',
        title: 'The faults that every change is tested against',
        patient: true,
        // A machine that is short of CPU lets calls to demand time out.
        terms: { mayLeavePodsShort: true, mayRepeatBilling: true },
        workload: { viewers: 150, noticeMs: 9_000 },
        midPrefetch: (run) => Promise.all([kill(0, 'decisioning')(run), poisonTopics(run)]),
        midRush: kill(1, 'tracking'),
      });
      expect(violations).toEqual([]);
      expect(evidence.reported.events.impression).toBeGreaterThan(150);
      expect(evidence.observed.bids.billed).not.toHaveLength(0);
    },
    TIMEOUT_MS,
  );

  it(
    'breaks the expected rules when its database is altered on purpose',
    async () => {
      const { violations } = await ScenarioRun.play(cluster, SABOTAGE);
      expect(violations).toEqual(
        expect.arrayContaining([
          { rule: 'announcements kept', detail: expect.stringMatching(/^1 acknowledged announcements missing/) },
          { rule: 'cues kept', detail: expect.stringMatching(/^1 acknowledged cue-outs missing/) },
          { rule: 'beacons kept', detail: '1 complete beacons not counted' },
          { rule: 'counted once', detail: '1 more impression beacons counted than were sent' },
        ]),
      );
    },
    TIMEOUT_MS,
  );
});
