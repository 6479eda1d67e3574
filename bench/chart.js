// The chart of docs/performance.md: a bar for each ratio, on a logarithmic scale, so that a loss points left.
const [LABELS, WIDTH, ROW, TOP] = [560, 960, 22, 52];
const [LEAST, MOST] = [0.5, 64];

const x = (ratio) => Math.round(LABELS + (Math.log(ratio / LEAST) / Math.log(MOST / LEAST)) * (WIDTH - LABELS - 20));
const plain = (text) => text.replaceAll('`', '').replaceAll('&', '&amp;').replaceAll('<', '&lt;');

export function drawChart(comparisons) {
  const bottom = TOP + comparisons.length * ROW;
  const grid = [1, 2, 4, 8, 16, 32].map(
    (ratio) =>
      `<path d="M${x(ratio)} ${TOP}V${bottom}" stroke="${ratio === 1 ? '#333' : '#ddd'}"/>` +
      `<text x="${x(ratio)}" y="${TOP - 6}" text-anchor="middle">${ratio}×</text>`,
  );
  const bars = comparisons.map(({ name, peer, ratio }, index) => {
    const y = TOP + index * ROW;
    const [left, right] = [x(Math.max(LEAST, Math.min(ratio, 1))), x(Math.min(MOST, Math.max(ratio, 1)))];
    return (
      `<text x="${LABELS - 8}" y="${y + 15}" text-anchor="end">${plain(name)}` +
      `<tspan fill="#666">&#160;against ${plain(peer)}</tspan></text>` +
      `<rect x="${left}" y="${y + 4}" width="${right - left}" height="14" fill="${ratio < 1 ? '#c2571a' : '#2a6f97'}"/>` +
      `<text x="${right + 5}" y="${y + 15}">${ratio.toFixed(1)}×</text>`
    );
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 10}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="12" y="22" font-size="15">How many times as fast as its peer millrace is, on Node ${process.versions.node}</text>`,
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
