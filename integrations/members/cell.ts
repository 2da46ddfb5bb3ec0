/** What a spreadsheet would run as a formula, or would round because it takes it for a number. */
const NOT_TEXT = /^(?:[=+\-@＝＋－＠]|\d+(?:e\d+)?$)/i;
/** Marks of width and direction, a terminal's colour codes, and the zeros that fill a field of fixed width. */
// eslint-disable-next-line no-control-regex -- A colour code starts with ESC.
const UNSEEN = /[\u200B\u200E\u200F\u202A-\u202E\u2060\uFEFF]|\x1b\[[\d;]*m|(?<!\0)\0+$/g;

/** Without outer spaces, and without the unseen characters that come with pasted text. */
export function tidy(cell: string): string {
  return cell
    .replace(UNSEEN, '')
    .replace(/[\u00A0\u2007\u202F]/g, ' ')
    .trim();
}

/** Puts an apostrophe before a text that a spreadsheet, or {@link tidy}, would change. */
export function cellOf(text: string): string {
  return needsGuard(text) ? `'${text}` : text;
}

/** Undoes {@link cellOf}. An apostrophe that guards nothing, as in 't Hart, is part of the text. */
export function textOf(cell: string): string {
  return cell.startsWith("'") && needsGuard(cell) ? cell.slice(1) : tidy(cell);
}

/** A text that only looks guarded is guarded again, or it would lose an apostrophe of its own. */
function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return NOT_TEXT.test(bare) || tidy(bare) !== bare;
}
