// A page that opens a local CSV file of any size and encoding. It shows the first rows, and counts the rest.
//
//   npm run page
import { BlobSource, DecodingInput, TransformInput } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';

const SHOWN_ROWS = 100;
/** Every cell as it stands in the file, and the header as a row like any other. */
const AS_WRITTEN = { header: false, trim: false, escapeFormulas: false };

const form = document.forms[0];
const picker = document.querySelector<HTMLInputElement>('#file')!;
const encodingField = document.querySelector<HTMLInputElement>('#encoding')!;
const progress = document.querySelector('progress')!;
const status = document.querySelector('#status')!;
const problem = document.querySelector('#problem')!;
const head = document.querySelector('thead')!;
const body = document.querySelector('tbody')!;

function addRow(cells: string[]): void {
  const isHeader = head.rows.length === 0;
  const row = (isHeader ? head : body).insertRow();
  // `textContent`, so that nothing in a cell is ever taken for markup.
  for (const cell of cells) row.appendChild(document.createElement(isHeader ? 'th' : 'td')).textContent = cell;
}

async function show(file: File, encoding: string, signal: AbortSignal): Promise<void> {
  const stored = BlobSource.make(file);
  const bytes = file.name.endsWith('.gz') ? TransformInput.make(stored, new DecompressionStream('gzip')) : stored;
  const text = DecodingInput.make(bytes, encoding ? { encoding } : { fallback: 'windows-1252' });
  let [count, badCount] = [0, 0];
  const onBad = (error: Error): void => {
    problem.textContent = `Rows passed over: ${(++badCount).toLocaleString('en')}. The last: ${error.message}`;
  };
  const rows = RecordInput.make(text, t.array(t.string()), { ...AS_WRITTEN, onBad });
  const counted = (): string => `${Math.max(0, count - 1).toLocaleString('en')} ${count === 2 ? 'row' : 'rows'}`;

  const visit = (cells: string[]): void => {
    if (count++ <= SHOWN_ROWS) addRow(cells);
    if (count % 4096 !== 0) return;
    progress.value = stored.position / file.size;
    status.textContent = `Reading… ${counted()}`;
  };
  try {
    await rows.forEach(visit, { signal });
    progress.value = 1;
    const shown = count - 1 > SHOWN_ROWS ? ` The first ${SHOWN_ROWS} are shown.` : '';
    status.textContent = `${counted()} in ${text.encoding ?? 'ASCII'}.${shown}`;
  } finally {
    await rows.close();
  }
}

let reading = new AbortController();

form.addEventListener('submit', (event) => event.preventDefault());
form.addEventListener('change', () => {
  const file = picker.files?.[0];
  if (file === undefined) return;
  reading.abort();
  const { signal } = (reading = new AbortController());
  for (const part of [head, body, problem]) part.replaceChildren();
  progress.value = 0;
  status.textContent = 'Reading…';
  show(file, encodingField.value.trim(), signal).catch((error: Error) => {
    if (signal.aborted) return;
    status.textContent = 'Stopped.';
    problem.textContent = error.message;
  });
});
