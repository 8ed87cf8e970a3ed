import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES, readFixture, releases } from '../releases/fixtures';
import { ask, askAll, callTo } from '../releases/upgrade/answers';
import { withClient } from '../releases/upgrade/database';
import { Installation } from '../releases/upgrade/installation';
import { publishRecords, untilEventsHandled } from '../releases/upgrade/kafka-records';
import { meaningOf } from '../releases/upgrade/meaning';
import { countedCalls, serveDocuments } from '../releases/upgrade/outside-parties';
import { describeWithFfmpeg } from '../support/ffmpeg';
import { describeWithKafka, testKafkaBrokers } from '../support/kafka';
import { projectPath } from '../support/project';
import { eventually } from '../support/wait';

// What is expected is what the release itself did when it was started again on the same data. The tests of each block
// follow its steps in order.
for (const release of releases()) describeWithFfmpeg(`what release ${release} stored`, () => upgradeFrom(release));

function upgradeFrom(release) {
  const [answers, events] = ['answers.json', 'events.json'].map((name) => readFixture(release, name));
  const fixture = (name) => join(FIXTURES, release, name);
  const titled = (list) => list.map((answer) => [answer.title, answer]);
  let installation;

  async function open(load, brokers?) {
    installation = await Installation.create(projectPath());
    serveDocuments(installation.partner, answers.documents);
    await installation.setClock(Date.parse(answers.time));
    await load();
    await installation.start(brokers);
    await untilEventsHandled(installation.api);
  }

  const expectSame = async (answer) =>
    expect(meaningOf(await ask(installation.api, answer))).toMatchObject(meaningOf(answer));

  /** Figures follow their events and sweeps by a moment. */
  const expectFigures = (reports) =>
    eventually(async () =>
      expect((await askAll(installation.api, reports)).map(meaningOf)).toMatchObject(reports.map(meaningOf)),
    );

  const expectCalls = (calls) => eventually(() => expect(countedCalls(installation.partner)).toEqual(calls), 90_000);

  async function expectNoDeadLetters() {
    await untilEventsHandled(installation.api);
    expect((await installation.api.ok('GET', '/v1/deadLetters')).deadLetters).toEqual([]);
  }

  function itOpensWhole() {
    it.each(titled(answers.resources))('still has %s', (_title, answer) => expectSame(answer));

    it('keeps the figures of its reports, with the events that were left in its outbox', async () => {
      await expectFigures(answers.reports);
      await expectNoDeadLetters();
    });

    it('makes the tracker calls and billing notices that were queued', () => expectCalls(answers.queuedCalls));

    it.each(titled(answers.givenPods))('gives %s again', (_title, answer) => expectSame(answer));
  }

  describe('in its database and data folder, opened by one process', () => {
    beforeAll(() =>
      open(() => {
        installation.unpackDataFolder(fixture('data.tar.gz'));
        return withClient(installation.database.url, (client) =>
          client.query(readFileSync(fixture('database.sql'), 'utf8')),
        );
      }),
    );
    afterAll(() => installation.remove());

    itOpensWhole();

    it.each(titled(answers.media))('serves the same bytes for %s', (_title, answer) => expectSame(answer));

    it('counts each of its beacon URLs once, whether or not it had counted it', async () => {
      const beacons = [...answers.beacons, ...answers.billingUrls].map(callTo);
      const answered = await askAll(installation.api, [...beacons, ...beacons]);
      expect(answered.filter(({ status }) => status >= 400)).toEqual([]);
      await expectCalls(answers.callsAfterBeacons);
      await expectNoDeadLetters();
      await expectFigures(answers.reportsAfterBeacons);
    });

    it.each(titled(answers.decidedPods))('gives as it was decided %s', (_title, answer) => expectSame(answer));

    it('has asked no ad server and no bidder again', () => {
      expect([...installation.partner.calls('/vast'), ...installation.partner.calls('/bid')]).toEqual([]);
    });
  });

  describeWithKafka('in its backup, restored and opened over Kafka', () => {
    beforeAll(() =>
      open(async () => {
        await installation.command('restore', fixture('breakwater.backup'));
        // A backup has the keys, and leaves the media to be copied.
        installation.unpackDataFolder(fixture('data.tar.gz'), 'media');
      }, testKafkaBrokers()),
    );
    afterAll(() => installation.remove());

    itOpensWhole();

    it('takes its record of every topic again, and changes no figure', async () => {
      await publishRecords(installation.kafkaPrefix, events.handled);
      await expectNoDeadLetters();
      await expectFigures(answers.reports);
    });

    it('counts once the beacons that it left in Kafka', async () => {
      await publishRecords(installation.kafkaPrefix, [...events.unhandled, ...events.unhandled]);
      await askAll(installation.api, answers.billingUrls.map(callTo));
      await expectCalls(answers.callsAfterBeacons);
      await expectNoDeadLetters();
      await expectFigures(answers.reportsAfterBeacons);
    });
  });
}
