/** The terminal's code for each tone. */
export const COLOURS = { strong: 1, quiet: 2, bad: 31, good: 32, warning: 33 };

export interface TonedLine {
  readonly text: string;
  readonly tone: keyof typeof COLOURS;
}

/** A line for people. */
export type Line = string | TonedLine;

/** With the time of day in front, for a command that runs on. */
export function timed(line: TonedLine): TonedLine {
  return { ...line, text: `${new Date().toTimeString().slice(0, 8)}  ${line.text}` };
}
