import { escapeText } from '#formats/xml';

const [WIDTH, HEIGHT] = [520, 200];
const PLOT = { left: 54, right: WIDTH - 20, top: 22, bottom: HEIGHT - 26 };

export interface Axis {
  min: number;
  max: number;
  ticks: { at: number; label: string }[];
}

/** One thing drawn on a chart. `tone` is a class in the page's style sheet. */
export type Layer =
  | { kind: 'bars'; tone: string; points: [x: number, y: number][] }
  | { kind: 'line'; tone: string; points: [x: number, y: number][] }
  /** A horizontal line across the chart. */
  | { kind: 'rule'; y: number; label: string }
  /** A stretch of the x axis, shaded. */
  | { kind: 'band'; from: number; to: number; label: string };

/** Widens a range to round numbers, with at most about `steps` ticks. */
export function roundAxis(min: number, max: number, steps: number, label: (value: number) => string): Axis {
  const rough = Math.max(1, (max - min) / steps);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((each) => each * power >= rough) ?? 10);
  const [first, last] = [Math.floor(min / step), Math.max(1, Math.ceil(max / step))];
  const values = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
  return { min: first * step, max: last * step, ticks: values.map((at) => ({ at, label: label(at) })) };
}

type Scale = (value: number) => number;

const scale =
  ({ min, max }: Axis, from: number, to: number): Scale =>
  (value) =>
    Number((from + ((value - min) / (max - min)) * (to - from)).toFixed(1));

const text = (x: number, y: number, anchor: string, content: string): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeText(content)}</text>`;
const across = (y: number, tone: string): string => `<path class="${tone}" d="M${PLOT.left} ${y}H${PLOT.right}"/>`;
const column = (left: number, right: number, top: number): string =>
  `M${left} ${PLOT.bottom}V${top}H${right}V${PLOT.bottom}Z`;

function draw(layer: Layer, x: Scale, y: Scale): string {
  switch (layer.kind) {
    case 'bars': {
      const bars = layer.points.map(([at, value]) => column(x(at + 0.08), x(at + 0.92), y(value)));
      return `<path class="bars ${layer.tone}" d="${bars.join('')}"/>`;
    }
    case 'line': {
      const points = layer.points.map(([at, value]) => `${x(at)} ${y(value)}`);
      return `<path class="line ${layer.tone}" d="M${points.join('L')}"/>`;
    }
    case 'rule':
      return across(y(layer.y), 'rule') + text(PLOT.left + 4, y(layer.y) - 5, 'start', layer.label);
    case 'band':
      return (
        `<path class="band" d="${column(x(layer.from), x(layer.to), PLOT.top)}"/>` +
        text((x(layer.from) + x(layer.to)) / 2, PLOT.top - 6, 'middle', layer.label)
      );
  }
}

/** Draws a chart as inline SVG. */
export function chart(title: string, xAxis: Axis, yAxis: Axis, layers: Layer[]): string {
  const [x, y] = [scale(xAxis, PLOT.left, PLOT.right), scale(yAxis, PLOT.bottom, PLOT.top)];
  return [
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img"><title>${escapeText(title)}</title>`,
    ...yAxis.ticks.map(({ at, label }) => across(y(at), 'grid') + text(PLOT.left - 8, y(at) + 4, 'end', label)),
    ...xAxis.ticks.map(({ at, label }) => text(x(at), PLOT.bottom + 18, 'middle', label)),
    ...layers.map((layer) => draw(layer, x, y)),
    '</svg>',
  ].join('');
}
