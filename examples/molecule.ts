// Reads a molecule's xyz file, prints its atoms as an aligned table, and saves them as binary records.
//
//   node examples/molecule.ts [molecule.xyz [atoms.bin]]
//
// Without a file it reads the water molecule below; without a second name it saves to memory.
import { DecodingInput, FileSink, FileSource, MemorySink, StringSource, WritableSink, type CharInput } from 'millrace';
import { EndianOutput, t, type Infer } from 'millrace/data';
import { println } from 'millrace/format';
import { RecordInput } from 'millrace/records';

const WATER = `3
water
O   0.0000   0.0000   0.1173
H   0.0000   0.7572  -0.4692
H   0.0000  -0.7572  -0.4692
`;

const Atom = t.struct({ element: t.string(), x: t.float64, y: t.float64, z: t.float64 });
type Atom = Infer<typeof Atom>;

/** A count, a comment, then a row for each atom. Each reader takes only its own lines from `text`. */
async function readMolecule(text: CharInput): Promise<{ comment: string; atoms: Atom[] }> {
  const [count] = (await RecordInput.make(text, t.tuple(t.uint32)).read()) ?? [];
  const comment = await text.readLine();
  if (count === undefined || comment === null) throw new Error(`${text} does not start with a count and a comment`);

  const rows = RecordInput.make(text, Atom, { header: false, separator: 'whitespace' });
  const atoms: Atom[] = [];
  while (atoms.length < count) {
    const atom = await rows.read();
    if (atom === null) throw new Error(`${text} ends after ${atoms.length} of its ${count} atoms`);
    atoms.push(atom);
  }
  return { comment: comment.trim(), atoms };
}

const [from, to] = process.argv.slice(2);
const text = from ? FileSource.make(from).through(DecodingInput.make) : StringSource.make(WATER);
const out = WritableSink.make(process.stdout);
try {
  const { comment, atoms } = await readMolecule(text);
  await println(out, '{}', comment);
  await println(out, '{:<8}{:>12}{:>12}{:>12}', 'element', 'x', 'y', 'z');
  for (const { element, x, y, z } of atoms) await println(out, '{:<8}{:12.5f}{:12.5f}{:12.5f}', element, x, y, z);

  const sink = to ? FileSink.make(to, { atomic: true }) : MemorySink.make();
  const binary = EndianOutput.make(sink, { endian: 'little', mark: true });
  await binary.writeAll(Atom, atoms);
  await binary.close();
  await println(out, 'Saved {} atoms in {:,} bytes', atoms.length, sink.position);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  await Promise.all([text.close(), out.close()]);
}
