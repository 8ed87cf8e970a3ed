import { escapeText } from '#formats/xml';
import type { RehearsalPlan } from '../rehearsal/plan';
import { comparison, formatVerdict, type NamedRun, namedRuns } from './comparison';
import { count, percent, time } from './format';
import type { RehearsalOutcome } from './outcome';
import { adServerCharts, latencyChart, podCharts, toneClass } from './run-charts';

const STYLE = `
:root { color-scheme: light dark; --ink: #17212b; --soft: #566573; --line: #dde3e9; --page: #f4f6f8; --card: #fff;
  --with: #0b6bcb; --without: #c2550a; --pass: #17753c; --fail: #c01c28 }
@media screen and (prefers-color-scheme: dark) { :root { --ink: #e8edf2; --soft: #9fadba; --line: #34414d;
  --page: #11171d; --card: #1b242d; --with: #5aa9f5; --without: #f59a52; --pass: #57d08a; --fail: #ff7b82 } }
* { box-sizing: border-box; print-color-adjust: exact }
body { margin: 0 auto; padding: 28px 20px; max-width: 1120px; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif }
h1 { margin: 0; font-size: 26px } h2 { margin: 0 0 4px; font-size: 17px } h3 { margin: 14px 0 0; font-size: 14px }
p { margin: 4px 0 } small, footer, .plan { color: var(--soft) } small, footer { font-size: 13px; font-weight: 400 }
.verdict { margin: 12px 0 4px; font-size: 17px; font-weight: 600 }
.pass { color: var(--pass) } .fail { color: var(--fail) }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: 16px; margin: 16px 0 }
section { padding: 16px 18px; background: var(--card); border: 1px solid var(--line); border-radius: 10px }
.with { --tone: var(--with) } .without { --tone: var(--without) } .missed { --tone: var(--line) }
h2.with, h2.without, b.with, b.without { color: var(--tone) }
dl { display: grid; grid-template-columns: repeat(3, 1fr); gap: 12px; margin: 0 }
dl div { display: flex; flex-direction: column-reverse; justify-content: flex-end }
dd { margin: 0; font-size: clamp(19px, 2.6vw, 30px); font-weight: 650; line-height: 1.2 }
dt { color: var(--soft); font-size: 13px }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 0 2px 12px; text-align: right } tbody tr { border-top: 1px solid var(--line) }
tbody th { padding-left: 0; font-weight: 400; text-align: left }
svg { display: block; width: 100%; max-width: 640px } text { fill: var(--soft); font-size: 12px }
.bars { fill: var(--tone) } .line { fill: none; stroke: var(--tone); stroke-width: 2.5; stroke-linejoin: round }
.grid { stroke: var(--line) } .rule { stroke: var(--ink); stroke-dasharray: 5 4 }
.band { fill: var(--soft); opacity: .14 }`;

function describePlan(plan: RehearsalPlan): string {
  const { viewers, joining, leaving, noticeMs, rushMs, breakMs, patienceMs, demand, bidders, capped } = plan;
  return [
    `${count(viewers)} viewers, with ${percent(joining)} joining and ${percent(leaving)} leaving, all ask within`,
    `${time(rushMs)} for a break of ${time(breakMs)}, and wait up to ${time(patienceMs)}.`,
    `The notice is ${time(noticeMs)}. The ad server can handle ${count(demand.capacity)} requests per second,`,
    `answers in ${time(demand.latencyMs)} and fails ${percent(demand.failureRate)} of them.`,
    ...(bidders > 0 ? [bidders === 1 ? 'So does a bidder.' : `So do ${bidders} bidders.`] : []),
    `Breakwater ${capped ? 'is' : 'is not'} told that capacity.`,
    ...(plan.demandKind === 'plain' ? [] : ["The ad server's answers vary as real ones do."]),
    "A pod is full when it is as full as the viewer's demand allowed.",
  ].join(' ');
}

function runCard({ name, run }: NamedRun, tone: string, adServerChart = '', podChart = ''): string {
  const figure = (label: string, value: string): string => `<div><dt>${label}</dt><dd>${value}</dd></div>`;
  return `<section><h2 class="${tone}">${name}</h2>
<dl>${figure('full pods in time', percent(run.fullShare))}${figure('99th percentile wait', time(run.latencyMs.p99))}
${figure('ad calls in the rush', count(run.adServer.duringRush))}</dl>
<h3>Ad server calls each second</h3>${adServerChart}
<h3>Viewers asking <small>(in colour: given a full pod in time)</small></h3>${podChart}</section>`;
}

function table([heading = [], ...rows]: string[][]): string {
  const row = ([label, ...values]: string[]): string =>
    `<tr><th scope="row">${label}</th>${values.map((value) => `<td>${value}</td>`).join('')}</tr>`;
  return `<table><thead><tr>${heading.map((name) => `<th scope="col">${name}</th>`).join('')}</tr></thead>
<tbody>${rows.map(row).join('\n')}</tbody></table>`;
}

/** Renders the report as one HTML page, which needs no other file and runs no script. */
export function renderHtmlReport(outcome: RehearsalOutcome): string {
  const { plan, passed, notes, url, finishTime } = outcome;
  const runs = namedRuns(outcome);
  const [adServer, pods] = [adServerCharts(runs, plan), podCharts(runs, plan)];
  const legend = runs.map(({ name }, index) => `<b class="${toneClass(index)}">━ ${name}</b>`).join(' &nbsp; ');
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Breakwater rehearsal</title><style>${STYLE}</style></head><body>
<h1>Breakwater rehearsal</h1>
<p class="plan">${describePlan(plan)}</p>
<p class="verdict ${passed ? 'pass' : 'fail'}">${escapeText(formatVerdict(outcome))}</p>
${notes.map((note) => `<p>${escapeText(note)}</p>`).join('\n')}
<div class="pair">${runs.map((run, index) => runCard(run, toneClass(index), adServer[index], pods[index])).join('\n')}</div>
<div class="pair">
<section><h2>The wait for a pod</h2><p><small>${legend}</small></p>${latencyChart(runs)}
<p><small>The time within which each share of viewers had an answer, counted from when their request was due.</small></p>
</section>
<section>${table(comparison(outcome))}</section></div>
<footer>The audience and the demand were simulated. Played against
${escapeText(url ?? 'a temporary Breakwater on the same machine')}, ending at ${finishTime}.</footer>
</body></html>
`;
}
