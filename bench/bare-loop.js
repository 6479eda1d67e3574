// The least that a program must do to get the lines of a file, as the limit for the line jobs. It knows only LF, checks
// no UTF-8 on a new Node, has no limits, and needs each line to fit a block.
const { isAscii, transcode } = process.getBuiltinModule('node:buffer');
const { closeSync, openSync, read, readSync } = process.getBuiltinModule('node:fs');

const PIECE = 64 * 1024;
const LF = 10;

const decodeUtf8 =
  parseInt(process.versions.node) > 20
    ? (bytes) => bytes.toString()
    : (bytes) => transcode(bytes, 'utf8', 'utf16le').toString('utf16le');

/** Decodes in pieces, since the engine makes short strings faster. `block` must have whole lines up to `end`. */
function visitLines(block, end, visit) {
  for (let from = 0, to; from < end; from = to) {
    to = block.lastIndexOf(LF, Math.min(from + PIECE, end) - 1) + 1;
    const bytes = block.subarray(from, to);
    visitText(isAscii(bytes) ? bytes.toString('latin1') : decodeUtf8(bytes), visit);
  }
}

function visitText(text, visit) {
  for (let start = 0, at; (at = text.indexOf('\n', start)) >= 0; start = at + 1) visit(text.slice(start, at));
}

const endOfLines = (block, count) => (count === 0 ? 0 : block.lastIndexOf(LF, count - 1) + 1);

export function blockingLoop(path, visit) {
  const fd = openSync(path);
  const block = Buffer.allocUnsafe(PIECE);
  for (let position = 0, end; (end = endOfLines(block, readSync(fd, block, 0, PIECE, position))) > 0; position += end)
    visitLines(block, end, visit);
  closeSync(fd);
}

/** Reads the next block on another thread while it visits this one. */
export async function readAheadLoop(path, visit) {
  const fd = openSync(path);
  let [block, spare] = [0, 1].map(() => Buffer.allocUnsafe(16 * PIECE));
  const fill = (target, position) =>
    new Promise((resolve, reject) =>
      read(fd, target, 0, target.length, position, (error, count) => (error ? reject(error) : resolve(count))),
    );
  for (let position = 0, count = fill(block, 0), end; (end = endOfLines(block, await count)) > 0;) {
    count = fill(spare, (position += end));
    visitLines(block, end, visit);
    [block, spare] = [spare, block];
  }
  closeSync(fd);
}
