import { concatMap, defer, every, finalize, from, type Observable } from 'rxjs';
import type { Counts, Turn } from '../link/index.js';
import { equalBytes, isBlank } from '../protocol/bytes.js';
import { isNear } from '../protocol/template.js';
import type { Inventory } from './scan.js';

/** A template in its slot. */
export interface StoredTemplate {
  /** Where it is. */
  readonly slot: number;
  /** Opaque bytes, 496 of them on an R301T. */
  readonly data: Uint8Array;
}

/** A job's word on whether a watcher may report a hit in a slot. It may use buffer 2. */
export type Guard = (slot: number, turn: Turn) => Observable<boolean>;

/** Something that a module has shown of itself. */
type Trait =
  /** LoadChar refuses an empty slot, or may not. While the library is full there is none to try. */
  | 'refuses-empty-slots'
  | 'may-load-empty-slots'
  | 'full'
  /** It calls slot 0 beyond the library. */
  | 'starts-at-one'
  /** It has loaded a slot that may be empty, and would not search it until a finger was lifted. */
  | 'guessed-slot'
  /** Its index has shown slot 0, which one that is shifted never does. */
  | 'unshifted-index'
  /** A pass over every slot has found no template beside its index, so an indexed slot that fails is damaged. */
  | 'true-index'
  /** An upload has been the same twice, and has matched its original. */
  | 'steady-uploads'
  | 'usable-uploads'
  /** Store has kept a download to the byte. */
  | 'keeps-bytes';

/** The template that a slot was given. A module may alter it, and `keptAs` is what it is known to have become. */
interface Source {
  readonly template: Uint8Array;
  readonly keptAs?: Uint8Array | undefined;
}

export function libraryOf({ root }: Turn): Library {
  return root.part(Library).current();
}

/** All that a sensor knows about the slots of its module. */
class Library {
  /** The slots in which a watcher has found a finger, and that nothing has changed since. */
  readonly found = new Set<number>();
  /** A slot is `unsure` from a command that may change it until the next look. */
  readonly #slots = new Map<number, Uint8Array | 'unread' | 'unsure'>();
  /** Set if every used slot is in `#slots`. `read` says that every slot has been tried for its template. */
  #listing: (Pick<Inventory, 'counted' | 'unreadable'> & { readonly read: boolean }) | undefined;
  readonly #traits = new Set<Trait>();
  /** These are hints, which the module must bear out, so they outlive a connection. */
  readonly #sources = new Map<number, Source>();
  readonly #guards = new Set<Guard>();
  #identity = 0;
  #lastRead: StoredTemplate | undefined;
  #sinceCheck: () => Counts;

  constructor(private readonly turn: Turn) {
    this.#sinceCheck = turn.countFromNow();
  }

  /** Forgets what was known of the module if the port has been opened anew. */
  current(): this {
    if (this.#sinceCheck().sessions > 0) this.checked(false);
    return this;
  }

  /** Changes whenever the module has turned out to be another, or the port is opened anew. */
  get identity(): number {
    return this.#identity;
  }

  /** Whether the module may have been without power since it was last checked, and so may be another. */
  get inDoubt(): boolean {
    return this.#sinceCheck().outages > 0;
  }

  /** Whether the library has been read whole, so that only the {@link unread} slots are left. */
  get isRead(): boolean {
    return this.#listing?.read === true;
  }

  get unread(): number[] {
    return [...this.#slots].filter(([, data]) => typeof data === 'string').map(([slot]) => slot);
  }

  /** The templates that are known, by ascending slot. */
  get templates(): StoredTemplate[] {
    const templates: StoredTemplate[] = [];
    this.#slots.forEach((data, slot) => typeof data !== 'string' && templates.push({ slot, data }));
    return templates.sort((a, b) => a.slot - b.slot);
  }

  checked(same: boolean): void {
    const reopened = this.#sinceCheck().sessions > 0;
    this.#sinceCheck = this.turn.countFromNow();
    if (same && !reopened) return;
    this.#identity++;
    this.#traits.clear();
    this.forget();
  }

  has(trait: Trait): boolean {
    return this.#traits.has(trait);
  }

  learn(trait: Trait, holds = true): void {
    if (holds) this.#traits.add(trait);
    else this.#traits.delete(trait);
  }

  /** The slots that were last found in use, with the changes since, if the module's count fits them. */
  inventory(count: number | undefined): Inventory | undefined {
    const slots = [...this.#slots.keys()].filter((slot) => this.#slots.get(slot) !== 'unsure').sort((a, b) => a - b);
    if (this.#listing?.unreadable !== 0 || ![slots.length, this.#listing.counted].includes(count)) return undefined;
    return {
      type: 'inventory',
      slots,
      unreadable: 0,
      damaged: [],
      counted: count === slots.length ? undefined : count,
    };
  }

  /** Notes which slots are used. With `read`, every slot has just been tried for its template. */
  noteInventory({ slots, damaged, counted, unreadable }: Inventory, read = false): void {
    const used = new Set(slots);
    const lost = [...this.#slots].some(([slot, data]) => data !== 'unsure' && !used.has(slot));
    if (lost || (this.#listing && [...slots, ...damaged].some((slot) => !this.#slots.has(slot)))) this.#contradict();
    for (const slot of slots) if (typeof this.#slots.get(slot) !== 'object') this.#slots.set(slot, 'unread');
    for (const slot of damaged) this.#slots.set(slot, 'unsure');
    this.#listing = { counted, unreadable, read: read || this.isRead };
  }

  /** A module may change a template a little at each match. Any other surprise leaves nothing to be trusted. */
  noteTemplate(slot: number, data: Uint8Array): void {
    const known = this.#slots.get(slot);
    if (isBlank(data) || (typeof known === 'object' && equalBytes(known, data))) return;
    if (typeof known === 'object' ? !isNear(data, known) : this.#listing && !known) this.#contradict();
    this.#slots.set(slot, data.slice());
  }

  /** Whether the last read gave these very bytes for another slot, as the late upload of a doubled command would. */
  repeats(read: StoredTemplate): boolean {
    const last = this.#lastRead;
    this.#lastRead = read;
    return last !== undefined && last.slot !== read.slot && equalBytes(last.data, read.data);
  }

  noteStored(slot: number, kept: Uint8Array | true): void {
    const source = this.#sources.get(slot);
    this.#slots.set(slot, kept === true ? 'unread' : kept.slice());
    if (source && kept !== true) this.noteSource(slot, source.template, kept);
  }

  noteEmpty(slot: number): void {
    this.#slots.delete(slot);
    this.#sources.delete(slot);
  }

  /** Call it before the command, since a flow that is cancelled never hears the reply. */
  willChange(slot: number, template?: Uint8Array): void {
    if (template) this.noteSource(slot, template);
    this.found.delete(slot);
    this.#slots.set(slot, 'unsure');
    this.learn('full', false);
  }

  /** For when any slot may change. */
  forget(): void {
    this.#slots.clear();
    this.#listing = undefined;
    this.learn('full', false);
  }

  sourceOf(slot: number): Source | undefined {
    return this.#sources.get(slot);
  }

  noteSource(slot: number, template: Uint8Array, keptAs?: Uint8Array): void {
    this.#sources.set(slot, { template, keptAs });
  }

  /** Keeps a guard in force from subscription, so also while the job waits behind another that lets watchers in. */
  guarded$<T>(guard: Guard, job$: Observable<T>): Observable<T> {
    return defer(() => {
      this.#guards.add(guard);
      return job$.pipe(finalize(() => this.#guards.delete(guard)));
    });
  }

  mayMatch$(turn: Turn, slot: number): Observable<boolean> {
    return from([...this.#guards]).pipe(
      concatMap((guard) => guard(slot, turn)),
      every(Boolean),
    );
  }

  /** With no sign of an outage, it is another program that has been at work. */
  #contradict(): void {
    if (this.inDoubt) this.checked(false);
    else this.forget();
  }
}
