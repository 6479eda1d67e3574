// Turns the figures of a job into ratios, and those into rows for the terminal and the pages.
import { isOurs } from './measure.js';

export const time = ({ ms }) => `${Math.round(ms).toLocaleString('en')} ms`;
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
const memory = ({ peakMb }) => `${Math.round(peakMb)} MB`;
const cost = (figure) => (figure.peakMb === undefined ? time(figure) : `${time(figure)}, ${memory(figure)}`);

/** One comparison for each way to use millrace and each peer. With no peer, one that has no ratio. */
export function comparisons(job, { rounds, figures }, node) {
  const { used, 'bare loop': bare, ...sides } = figures;
  const peers = Object.keys(sides).filter((side) => !isOurs(side));
  const aims = (parseInt(node) === 20 && job.onNode20) || job.atLeast;
  return Object.keys(sides)
    .filter(isOurs)
    .flatMap((side) => {
      const own = { name: job.name + side.slice('millrace'.length), ours: sides[side], rounds };
      if (peers.length === 0) return [own];
      return peers.map((peer) => {
        const theirs = sides[peer];
        const ratioOf = (figure) => figure && theirs.ms / figure.ms;
        const compared = { ...own, peer, theirs, ratio: ratioOf(own.ours) };
        if (side !== 'millrace') return compared;
        return { ...compared, usedRatio: ratioOf(used), bareRatio: ratioOf(bare), aim: aims?.[peer] };
      });
    });
}

/** The cells of a comparison, by their headings. Those that do not apply are undefined. */
export const comparisonRow = ({ name, peer, ours, theirs, ratio, usedRatio, bareRatio, aim, rounds }) => ({
  Job: name,
  Peer: peer,
  millrace: cost(ours),
  'The peer': theirs && cost(theirs),
  Ratio: ratio && times(ratio),
  Used: usedRatio && times(usedRatio),
  'Bare loop': bareRatio && times(bareRatio),
  Aim: aim && `${aim}×${Math.min(ratio, usedRatio ?? Infinity) < aim ? ', **missed**' : ''}`,
  Rounds: rounds,
});

export function growthRow(job, { figures: { small, large, ...others } }) {
  return {
    'At ten times the size': job.name,
    Time: `${time(small)} → ${time(large)}`,
    Growth: times(large.ms / small.ms),
    'Peak memory': `${memory(small)} → ${memory(large)}`,
    ...Object.fromEntries(Object.entries(others).map(([name, figure]) => [`Large, in ${name}`, cost(figure)])),
  };
}

export function printResult(job, result) {
  const rows = job.sizes
    ? [growthRow(job, result)]
    : comparisons(job, result, process.versions.node).map(comparisonRow);
  for (const row of rows) {
    const [[, name], ...cells] = Object.entries(row).filter(([, cell]) => cell !== undefined);
    console.log([name, ...cells.map(([heading, cell]) => `${heading}: ${cell}`)].join(' | '));
  }
}
