import type { SlotContent } from '../log.js';
import { decodeTemplate } from '../prints/template.js';
import type { ModuleSettings } from './settings.js';

export const MAX_CAPACITY = 10_000;
export const NOTEPAD_PAGES = 16;
export const PAGE_BYTES = 32;

/** What a module keeps without power. */
export class Flash {
  readonly notepad = new Uint8Array(NOTEPAD_PAGES * PAGE_BYTES);
  /** Slots that count as used but cannot be read. */
  readonly damaged = new Set<number>();
  readonly #templates = new Map<number, Uint8Array>();
  #snapshot: ReadonlyMap<number, Uint8Array> | undefined;

  constructor(
    readonly capacity: number,
    public settings: ModuleSettings,
  ) {}

  get templates(): ReadonlyMap<number, Uint8Array> {
    return this.#templates;
  }

  /** The templates as they are now, by ascending slot. Later writes leave it alone. */
  snapshot(): ReadonlyMap<number, Uint8Array> {
    return (this.#snapshot ??= new Map([...this.#templates].sort(([a], [b]) => a - b)));
  }

  store(slot: number, template: Uint8Array): void {
    this.delete(slot);
    this.#templates.set(slot, template);
  }

  delete(slot: number): void {
    this.#templates.delete(slot);
    this.damaged.delete(slot);
    this.#snapshot = undefined;
  }

  configure(changes: Partial<ModuleSettings>): void {
    this.settings = { ...this.settings, ...changes };
  }
}

export function contentOf(template: Uint8Array): SlotContent {
  return { finger: decodeTemplate(template)?.finger, empty: template.every((byte) => byte === 0) };
}
