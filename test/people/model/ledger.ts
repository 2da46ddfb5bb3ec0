import type { Roster } from '../../../lib/people/index.js';
import { decodeTemplate } from '../../../transports/simulator/prints/template.js';

/** By finger, the name of its owner. */
export type Names = Readonly<Record<string, string>>;
export type Harm = 'wrong-name' | 'removed-matched' | 'two-names' | 'lost' | 'wrong-roster' | 'wrong-module' | 'error';

/** A change that somebody has asked for. It may be saved once, or never. */
export interface Intent {
  readonly outcomes: (names: Names) => Names[];
  saved?: boolean;
}

const lines = (pairs: (string | undefined)[][]) => pairs.map(String).sort().join(' ');

/** The model: who is who, going by what was asked for and by the simulator's record of each template. */
export class Ledger {
  names: Names = {};
  readonly intents = new Set<Intent>();

  constructor(private readonly convict: (harm: Harm, detail: string) => void) {}

  /** Every roster that is saved is the last one, or that with one change that was asked for. */
  saved({ people }: Roster): void {
    const pairs = people.flatMap(({ name, fingers }) =>
      fingers.map(({ template }) => [decodeTemplate(template)?.finger, name]),
    );
    const isSaved = (names: Names) => lines(Object.entries(names)) === lines(pairs);
    if (isSaved(this.names)) return;
    for (const intent of this.intents) {
      const names = intent.saved ? undefined : intent.outcomes(this.names).find(isSaved);
      if (!names) continue;
      this.names = names;
      intent.saved = true;
      return;
    }
    const twice = new Set(pairs.map(([finger]) => finger)).size < pairs.length;
    this.convict(twice ? 'two-names' : 'wrong-roster', `${lines(Object.entries(this.names))} became ${lines(pairs)}`);
  }

  matched(finger: string, name: string): void {
    const owner = this.names[finger];
    if (owner === name) return;
    const known = Object.values(this.names).includes(name);
    this.convict(known ? 'wrong-name' : 'removed-matched', `${finger}, of ${owner ?? 'nobody'}, was called ${name}`);
  }
}

export const adding = (fingers: readonly string[], name: string): Intent => ({
  outcomes: (names) => fingers.filter((finger) => !names[finger]).map((finger) => ({ ...names, [finger]: name })),
});

/** With no new name, it is a removal. */
export const renaming = (name: string, newName?: string): Intent => ({
  outcomes: (names) => [
    Object.fromEntries(
      Object.entries(names)
        .map(([finger, owner]) => [finger, owner === name ? newName : owner])
        .filter(([, owner]) => owner),
    ),
  ],
});
