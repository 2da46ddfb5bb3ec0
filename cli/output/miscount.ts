import type { Line } from './line.js';

/** A warning for a module whose own count disagrees with what was found in its slots. */
export function miscountWarning(counted: number | undefined, found: number): Line[] {
  const text = `The module's own count is wrong: it says ${counted}, and its slots hold ${found}.`;
  return counted === undefined ? [] : [{ text, tone: 'warning' }];
}
