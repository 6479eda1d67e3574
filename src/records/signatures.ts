// Files that are given in place of a table, known by how they start once something has decoded them as text.

const SAVE_AS_CSV = 'Save the sheet as CSV';
const SIGNATURES: [RegExp, string][] = [
  [
    /^PK\cC\cD/,
    `The input is a zip archive, such as an .xlsx workbook, and not text. ${SAVE_AS_CSV}, or unpack the archive`,
  ],
  [/^ÐÏ\cQà/, `The input is an .xls workbook or another Office file, and not text. ${SAVE_AS_CSV}`],
];

/** Why an input that starts with `text` is no table at all, if it is none. */
export function signatureProblem(text: string): string | undefined {
  return SIGNATURES.find(([signature]) => signature.test(text))?.[1];
}

/** Whether a table that starts with `text` could be taken for one of these files, or for a garbled one. */
export function hasSignature(text: string): boolean {
  return (signatureProblem(text) ?? garbledMarkProblem(text)) !== undefined;
}

/** Why `text`, the first row of the input, is garbled, if it starts with a UTF-8 byte order mark that was read as Latin-1. */
export function garbledMarkProblem(text: string): string | undefined {
  if (!text.startsWith('ï»¿')) return undefined;
  return "The input starts with the byte order mark of UTF-8, but was decoded as 'latin1'. Leave out the encoding option";
}
