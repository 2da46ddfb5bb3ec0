import type { RuleOptions, ZoneOption } from '../access/edit.js';
import type { PersonRules } from '../access/rules.js';
import type { Person } from '../roster.js';

/** Someone in a list. A row goes by our `id`, then by `number`, and then by `name`. A rule that is left out stays as it is. */
export interface ListedPerson extends Omit<RuleOptions, 'localZone'> {
  /** It finds only someone who has no other number. Whoever the id or the number finds gets this name. */
  readonly name: string;
  /** The person's `id`. One that is not of our making counts as their number. */
  readonly id?: string | undefined;
  /** The owner's own key for them. `null` says that they have none. */
  readonly number?: string | null | undefined;
  /** Where they stand in a file, for errors. */
  readonly line?: number | undefined;
}

/** What {@link importPeople$} takes. */
export interface ImportOptions extends ZoneOption {
  /** Up to 10,000. */
  readonly people: readonly ListedPerson[];
  /** Whether to say what would change, and save nothing. */
  readonly dryRun?: boolean | undefined;
  /** What to do with those whom the list lacks. If it has numbers, only with those who have one. The default is nothing. */
  readonly missing?: 'suspend' | 'remove' | undefined;
  /** The ids of the only people whom `missing` may act on, as a dry run named them. Anyone else refuses the import. */
  readonly leavers?: readonly string[] | undefined;
  /** Whether `missing` may act on over half of the roster. */
  readonly yes?: boolean | undefined;
}

/** What an import does to one person. */
export interface ImportedChange {
  /** Who they are afterwards. */
  readonly person: Person;
  /** The fields that change, as they were. It is absent for someone new. An empty `number` is none. */
  readonly before?: Partial<PersonRules & Pick<Person, 'name' | 'number'>>;
  /** The same fields afterwards. For someone new, the rules that are not the default. */
  readonly after: Partial<PersonRules & Pick<Person, 'name' | 'number'>>;
}

/** The roster has everyone in the list. */
export interface PeopleImported {
  /** Tells this event from the others. */
  readonly type: 'people-imported';
  /** How many are new. */
  readonly added: number;
  /** How many have another name, number or rule. */
  readonly changed: number;
  /** How many of those in the list were the same already. */
  readonly unchanged: number;
  /** Those who were on the roster, and may now come in somewhere or at some time that they could not. */
  readonly widened: readonly Person[];
  /** In the list's order. */
  readonly changes: readonly ImportedChange[];
  /** Everyone who was on the roster, and whom the list lacks. */
  readonly missing: readonly Person[];
  /** Those of `missing` whom this import suspends, if any. */
  readonly suspended?: readonly Person[];
  /** Those of `missing` whom it removes, if any. */
  readonly removed?: readonly Person[];
  /** Those who are suspended and in a list that says nothing of that, if any. */
  readonly stillSuspended?: readonly Person[];
  /** Those whose name was taken, and who now have their number after it, if any. */
  readonly toldApart?: readonly Person[];
  /** Present if nothing was saved. */
  readonly dryRun?: true;
  /** Present in a dry run that would be refused without `yes`. */
  readonly needsYes?: true;
}
