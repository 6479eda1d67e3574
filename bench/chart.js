// The chart of docs/performance.md: a bar for each ratio, on a logarithmic scale, so that a loss points left.
import { times } from './report.js';

const [LABELS, WIDTH, ROW, TOP] = [560, 960, 22, 68];
const [LEAST, MOST] = [0.5, 16];

const share = (ratio) => Math.log(Math.min(Math.max(ratio, LEAST), MOST) / LEAST) / Math.log(MOST / LEAST);
const x = (ratio) => Math.round(LABELS + share(ratio) * (WIDTH - LABELS - 20));
const plain = (text) => text.replaceAll('`', '').replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function drawBar({ name, peer, ratio, bareRatio }, index) {
  const y = TOP + index * ROW;
  const [left, right] = [x(Math.min(ratio, 1)), x(Math.max(ratio, 1))];
  return (
    `<text x="${LABELS - 52}" y="${y + 15}" text-anchor="end">${plain(name)}` +
    `<tspan fill="#666">&#160;against ${plain(peer)}</tspan></text>` +
    `<rect x="${left}" y="${y + 4}" width="${right - left}" height="14" fill="${ratio < 1 ? '#c2571a' : '#2a6f97'}"/>` +
    (bareRatio ? `<circle cx="${x(bareRatio)}" cy="${y + 11}" r="3.5" fill="#fff" stroke="#000"/>` : '') +
    `<text x="${LABELS - 10}" y="${y + 15}" text-anchor="end" font-weight="bold">${times(ratio)}</text>`
  );
}

export function drawChart(comparisons, node) {
  const bottom = TOP + comparisons.length * ROW;
  const grid = [0.5, 1, 2, 4, 8, 16].map(
    (ratio) =>
      `<path d="M${x(ratio)} ${TOP}V${bottom}" stroke="${ratio === 1 ? '#333' : '#ddd'}"/>` +
      `<text x="${x(ratio)}" y="${TOP - 6}" text-anchor="middle">${ratio}×</text>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 10}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="12" y="22" font-size="15">How many times as fast as its peer millrace is, on Node ${node}</text>`,
    '<text x="12" y="40" fill="#666">A circle marks the bare loop.</text>',
    ...grid,
    ...comparisons.map(drawBar),
    '</svg>\n',
  ].join('\n');
}
