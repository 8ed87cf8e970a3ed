import { Contract, operationsOf } from '../openapi';
import { adsIn, beaconOf, vastOf } from '../support/ads';
import { startBreakwater } from '../support/breakwater';
import { runProgram } from '../support/command';
import { plantDeadLetter } from '../support/dead-letter';
import { startPartner } from '../support/loopback';
import { projectPath } from '../support/project';
import { cueOf, TestChannel } from '../support/test-channel';
import { eventually } from '../support/wait';

let breakwater, partner, document, operations, contract;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
  document = await breakwater.ok('GET', '/openapi.json');
  operations = operationsOf(document);
  contract = new Contract(document);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

const exampleOf = ({ requestBody }) =>
  Object.entries(requestBody?.content ?? {}).find(([, { example }]) => example !== undefined);

describe('the document', () => {
  it('is valid OpenAPI 3.1, and names each operation once', async () => {
    // The validator is an ES module, which Jest cannot load.
    const script = `import { Validator } from '@seriousme/openapi-schema-validator';
      const validator = new Validator();
      const result = await validator.validate(await (await fetch(process.argv[1])).json());
      console.log(JSON.stringify({ ...result, version: validator.version }));`;
    const args = ['--input-type=module', '-e', script, `${breakwater.url}/openapi.json`];
    const { stdout } = await runProgram(process.execPath, args, { cwd: projectPath() });
    expect(JSON.parse(stdout)).toEqual({ valid: true, version: '3.1' });
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  });

  it('gives every body an example that passes its own schema, and every JSON body a schema', () => {
    const faults = operations
      .filter(({ requestBody }) => requestBody)
      .flatMap((operation) => {
        const [type, { schema, example }] = exampleOf(operation) ?? ['', {}];
        if (!type) return `${operation.name} has no example`;
        if (!type.includes('json')) return [];
        return (schema ? contract.faultsOf(schema, example) : ['has no schema']).map(
          (each) => `${operation.name} ${each}`,
        );
      });
    expect(faults).toEqual([]);
  });
});

describe('calling every route', () => {
  let aired,
    customKeys = 0;

  async function newChannel() {
    const customAssetKey = `custom-${customKeys++}`;
    const channel = await TestChannel.create(breakwater, {
      customAssetKey,
      adServers: [{ id: 'direct', url: `${partner.url}/vast`, timeout: '10s' }],
      bidders: [{ id: 'dsp', url: `${partner.url}/bid`, timeout: '5s' }],
      justInTimeDeadline: '10s',
    });
    const channelId = (await breakwater.ok('GET', channel.path)).id;
    const { network, assetKey } = channel;
    return { channel, values: { network, assetKey, customAssetKey, channelId, contentId: assetKey } };
  }

  /** Announces, decides, cues and watches a break, so that every route has something to read. */
  beforeAll(async () => {
    partner.on('/vast', () => vastOf({ id: 'direct', cpm: 20 }));
    partner.on('/bid', ({ body }) => {
      const { id, imp } = JSON.parse(body);
      return { id, seatbid: [{ bid: [{ id: '1', impid: imp[0].id, price: 30, adm: vastOf({ id: 'bid' }) }] }] };
    });
    const { channel, values } = await newChannel();
    const sessionId = await channel.openSession();
    await channel.announce('aired', 2_500);
    await channel.untilDecided('aired', 1);
    await channel.cue(cueOf(30));
    const [ad] = adsIn(await channel.vast(sessionId, 'aired'));
    await breakwater.ok('GET', beaconOf(ad, 'impression'));
    await eventually(async () => expect((await channel.report('aired')).events.impression).toBe(1));
    await plantDeadLetter(breakwater.databaseUrl);
    const token = beaconOf(ad, 'start').split('/').at(-2);
    const [, file] = /console\/([\w.-]+\.js)/.exec((await breakwater.request('GET', '/')).text);
    aired = { ...values, file, sessionId, adBreakId: 'aired', token, event: 'start' };
  });

  async function newResource(path) {
    if (path.startsWith('/v1/deadLetters')) return plantDeadLetter(breakwater.databaseUrl);
    const collection = path.replace('/{id}', '');
    const [, { example }] = exampleOf(operations.find(({ name }) => name === `POST ${collection}`));
    const body = 'id' in example ? { ...example, id: undefined } : example;
    return (await breakwater.ok('POST', collection.replace('{network}', 'net'), body)).id;
  }

  /** Returns the values of an operation's path parameters. An operation that writes gets new resources of its own. */
  async function valuesFor({ method, path }) {
    const values = { ...aired, id: path.includes('{id}') && (await newResource(path)) };
    if (method === 'GET') return values;
    const { channel, values: own } = await newChannel();
    if (path.includes('{adBreakId}')) await channel.announce('aired', 1_800_000);
    return { ...values, ...own, sessionId: path.includes('{sessionId}') && (await channel.openSession()) };
  }

  const QUERIES = [
    [/^PATCH .*liveStreamEvents/, '?updateMask=duration'],
    [/^GET .*\{assetKey\}\/vast$/, '?duration=30s'],
  ];

  /** Returns an operation's example body, with its channels and partners replaced by those of this test. */
  function bodyFor(operation, { assetKey, customAssetKey, id }) {
    const [type, { example }] = exampleOf(operation) ?? [undefined, {}];
    if (typeof example !== 'object') return { body: example, headers: type && { 'content-type': type } };
    const ours = { assetKey, customAssetKey, id: id || `id-${customKeys}` };
    const text = JSON.stringify(example, (key, value) => (key !== 'id' && key in ours ? ours[key] : value));
    const body = JSON.parse(text.replace(/https?:\/\/[\w.-]+/g, `${partner.url}/example`));
    return { body: 'id' in body ? { ...body, id: ours.id } : body };
  }

  /**
   * These routes are expected to refuse: they need a signed value that only a sale gives. They have no body to check.
   */
  const REFUSED = /^\w+ \/openrtb2\/(win|loss|bill)$/;

  it('succeeds with the documented examples, and gets only documented answers', async () => {
    const faults = [];
    // The feed never ends, and the delivery service's own tests play the HLS routes against the document.
    const finite = operations.filter(
      ({ responses, tags }) => !responses[200]?.content?.['text/event-stream'] && !tags.includes('HLS and pod serving'),
    );
    const changesFirst = finite.toSorted((a, b) => Number(a.method === 'GET') - Number(b.method === 'GET'));
    for (const operation of changesFirst) {
      const { name, method, path } = operation;
      const values = await valuesFor(operation);
      const query = QUERIES.find(([pattern]) => pattern.test(name))?.[1] ?? '';
      const url = path.replace(/\{(\w+)\}/g, (_all, key) => values[key]) + query;
      const answer = await breakwater.request(method, url, bodyFor(operation, values));
      if (answer.status >= 400 !== REFUSED.test(name)) faults.push(`${name}: ${answer.status} ${answer.text}`);
      faults.push(...contract.faultsOfAnswer(operation, answer).map((fault) => `${name}: ${fault}`));
    }
    expect(faults).toEqual([]);
    expect(finite.length).toBeGreaterThan(90);
  });

  it('gets only documented answers, and no failure of ours, when it names things that do not exist', async () => {
    const faults = [];
    for (const operation of operations.filter(({ path }) => /\{(?!network)/.test(path))) {
      const answer = await breakwater.request(operation.method, operation.path.replace(/\{\w+\}/g, '404'));
      if (answer.status === 500) faults.push(`${operation.name}: 500`);
      faults.push(...contract.faultsOfAnswer(operation, answer).map((fault) => `${operation.name}: ${fault}`));
    }
    expect(faults).toEqual([]);
  });

  it('reports an answer that differs from the document', async () => {
    const operation = operations.find(({ name }) => name === 'GET /healthz');
    const answer = await breakwater.request('GET', '/healthz');
    const faultsWith = (change) => contract.faultsOfAnswer(operation, { ...answer, ...change });
    expect(faultsWith({ status: 202 })).toHaveLength(1);
    expect(faultsWith({ json: { status: 'ok' } })).toHaveLength(1);
    expect(faultsWith({ json: { ...answer.json, extra: 1 } })).toHaveLength(1);
  });
});
