// A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. Text that already has such
// apostrophes gets one more, so that the reader can always take one away.

const APOSTROPHE = 0x27;
const FORMULA = /^'*(?:[\t\r]|\s*[-+=@－＋＝＠])/;
/** It starts like a formula, but a spreadsheet takes it for the number that it is. */
const NEGATIVE_NUMBER = /^-[.,]?\d[\d.,]*(?:e[-+]?\d+)?$/i;

/** `text` as it is written. With `escapesFormulas` off, only text that `unescapeFormula` would change is touched. */
export function escapeFormula(text: string, escapesFormulas: boolean): string {
  const isEscaped = (escapesFormulas || text.startsWith("'")) && FORMULA.test(text) && !NEGATIVE_NUMBER.test(text);
  return isEscaped ? `'${text}` : text;
}

/** Undoes `escapeFormula`. */
export function unescapeFormula(text: string): string {
  return text !== '' && text.charCodeAt(0) === APOSTROPHE && FORMULA.test(text) ? text.slice(1) : text;
}
