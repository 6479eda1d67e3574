// A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. Text that already has such
// apostrophes gets one more, so that the reader can always take one away.

const APOSTROPHE = 0x27;
const FORMULA = /^'*(?:[\t\r]|\s*[-+=@－＋＝＠])/;

/** `text` as it is written. With `escapesFormulas` off, only text that `unescapeFormula` would change is touched. */
export function escapeFormula(text: string, escapesFormulas: boolean): string {
  return (escapesFormulas || text.startsWith("'")) && FORMULA.test(text) ? `'${text}` : text;
}

/** Undoes `escapeFormula`. */
export function unescapeFormula(text: string): string {
  return text !== '' && text.charCodeAt(0) === APOSTROPHE && FORMULA.test(text) ? text.slice(1) : text;
}
