import type { Roster } from '../../../lib/people/index.js';
import { decodeTemplate } from '../../../transports/simulator/prints/template.js';

/** By finger, the name of its owner. */
export type Names = Readonly<Record<string, string>>;
export type Harm = 'wrong-name' | 'removed-matched' | 'two-names' | 'lost' | 'wrong-roster' | 'wrong-module' | 'error';

/** A change that somebody has asked for. It may be saved once, or never. */
export interface Intent {
  readonly outcomes: (names: Names) => Names[];
  saved?: boolean;
  /** Two changes with one key are the same change, so the model cannot tell which of them a save was. */
  readonly key?: string;
  /** The name that it changes, and the new one. */
  readonly renames?: readonly [string, string];
  /** Hears of each rename that is saved while it is open. */
  readonly follow?: (name: string, newName: string) => void;
}

const lines = (pairs: (string | undefined)[][]) => pairs.map(String).sort().join(' ');

/** The model: who is who, going by what was asked for and by the simulator's record of each template. */
export class Ledger {
  names: Names = {};
  readonly intents = new Set<Intent>();
  readonly #claimed = new Set<Intent>();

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
      if (intent.renames) for (const other of this.intents) other.follow?.(...intent.renames);
      return;
    }
    const twice = new Set(pairs.map(([finger]) => finger)).size < pairs.length;
    this.convict(twice ? 'two-names' : 'wrong-roster', `${lines(Object.entries(this.names))} became ${lines(pairs)}`);
  }

  /** Whether a flow that has ended well has a save to show for it. Each save serves one flow. */
  claim(own: Intent): boolean {
    const alike = [own, ...[...this.intents].filter(({ key }) => key !== undefined && key === own.key)];
    const save = alike.find((intent) => intent.saved && !this.#claimed.has(intent));
    if (save) this.#claimed.add(save);
    return save !== undefined;
  }

  matched(finger: string, name: string): void {
    const owner = this.names[finger];
    if (owner === name) return;
    const known = Object.values(this.names).includes(name);
    this.convict(known ? 'wrong-name' : 'removed-matched', `${finger}, of ${owner ?? 'nobody'}, was called ${name}`);
  }
}

/** The finger goes to whoever has the name when the flow starts, which may be before or after a rename. */
export function adding(fingers: readonly string[], name: string): Intent {
  const owners = new Set([name]);
  return {
    follow: (old, newName) => owners.has(old) && owners.add(newName),
    outcomes: (names) =>
      fingers
        .filter((finger) => !names[finger])
        .flatMap((finger) => [...owners].map((owner) => ({ ...names, [finger]: owner }))),
  };
}

/** With no new name, it is a removal. */
export const renaming = (name: string, newName?: string): Intent => ({
  key: JSON.stringify([name, newName]),
  renames: newName === undefined ? undefined : [name, newName],
  outcomes: (names) => [
    Object.fromEntries(
      Object.entries(names)
        .map(([finger, owner]) => [finger, owner === name ? newName : owner])
        .filter(([, owner]) => owner),
    ),
  ],
});
