import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Cluster } from './cluster';
import { type Scenario, ScenarioRun } from './scenario-run';
import { SCENARIOS } from './scenarios';
import { buildRemarks, formatTable, type Result } from './summary';

const USAGE = `Usage: npm run faults -- [SCENARIO]...

Breaks a cluster under load, and checks what it promised. With no name, plays every scenario:

${SCENARIOS.map(({ name, title }) => `  ${name.padEnd(19)}${title}`).join('\n')}

Example: npm run faults -- kill-tracking broker-rush
Exits with 0 if all passed, 1 if any failed, and 2 for an unknown name.`;

async function play(cluster: Cluster, scenario: Scenario): Promise<Result> {
  const startMs = Date.now();
  const log = (text: string): void =>
    console.log(`${((Date.now() - startMs) / 1000).toFixed(0).padStart(5)} s  ${text}`);
  const verdict = await ScenarioRun.play(cluster, scenario, log).catch((error: unknown) => void log(String(error)));
  for (const remark of verdict ? buildRemarks(verdict.evidence) : []) log(remark);
  for (const { rule, detail } of verdict?.violations ?? []) log(`broken: ${rule}: ${detail}`);
  log(verdict?.passed ? 'passed' : `FAILED; the logs are in ${saveLogs(cluster)}`);
  return { name: scenario.name, verdict };
}

function saveLogs({ breakwater }: Cluster): string {
  const folder = mkdtempSync(join(tmpdir(), 'breakwater-faults-'));
  for (const { services, port, output } of breakwater.processes) {
    writeFileSync(join(folder, `${services.join()}-${port}.log`), output);
  }
  return folder;
}

async function main(names: string[]): Promise<number> {
  const chosen =
    names.length === 0 ? SCENARIOS : names.flatMap((name) => SCENARIOS.filter((each) => each.name === name));
  if (chosen.length < names.length) {
    console.error(USAGE);
    return names.includes('--help') ? 0 : 2;
  }
  console.log('Starting Kafka, PostgreSQL and two replicas of each service');
  const starting = Cluster.start();
  // The cluster is stopped on a signal, since a frozen replica would otherwise outlive this process.
  const abandon = (): void => void starting.then((cluster) => cluster.stop()).finally(() => process.exit(1));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, abandon);

  const cluster = await starting;
  const results: Result[] = [];
  try {
    await ScenarioRun.warmUp(cluster);
    for (const [index, scenario] of chosen.entries()) {
      console.log(`\n${index + 1}/${chosen.length} ${scenario.name}: ${scenario.title}`);
      results.push(await play(cluster, scenario));
    }
  } finally {
    await cluster.stop();
  }
  console.log(`\n${formatTable(results)}`);
  return results.every(({ verdict }) => verdict?.passed) ? 0 : 1;
}

void main(process.argv.slice(2)).then((exitCode) => process.exit(exitCode));
