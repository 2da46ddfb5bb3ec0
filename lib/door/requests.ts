// The one table of requests, whatever carries them.

import * as t from 'io-ts';
import { concatMap, map, of, tap, type Observable } from 'rxjs';
import {
  backup$,
  deleteSlots$,
  diagnose$,
  enroll$,
  formatBackup,
  info$,
  listSlots$,
  SensorError,
  type Sensor,
} from '../index.js';
import {
  addPerson$,
  adoptSlot$,
  checkPerson$,
  enrollPerson$,
  listGroups$,
  listPeople$,
  nameSlots$,
  removeFinger$,
  removeGroup$,
  removePerson$,
  renamePerson$,
  setGroup$,
  setPerson$,
  syncPeople$,
  timeZone$,
  type RosterStore,
} from '../people/index.js';
import { isResult } from '../events.js';
import { GROUP_OPTIONS, RULE_OPTIONS, setsRules, ZONE_OPTION } from '../people/access/edit.js';
import { timed } from '../people/store.js';
import { checked, Flag, oneOf, rule, Text } from '../protocol/check.js';
import { COLORS, EFFECTS } from '../protocol/light.js';
import { quote } from '../protocol/error.js';
import type { Change } from './changes.js';
import { Enrolment } from './enrolment.js';
import type { RestingLight } from './light.js';
import { invalid } from './options.js';
import type { People } from './people.js';
import { forgetDoor$, listDoors$, pending$, type Site } from './site.js';
import type { Status } from './status.js';
import type { Unlocker } from './unlock.js';

/** Carries out one kind of request. `by` is the way that it came. */
export type Kind = (body: Readonly<Record<string, unknown>>, by: string) => Observable<object>;

/** What a door's requests work on. */
export interface Parts {
  readonly door: string;
  readonly status: Status;
  readonly sensor: Sensor | undefined;
  readonly people: People | undefined;
  readonly light: RestingLight | undefined;
  readonly unlocker: Unlocker | undefined;
  /** Hears that a request may have changed what the module holds. */
  readonly onWrite: () => void;
  readonly site: () => Site | undefined;
}

const LONGEST_NAME = 100;
const Numeric = rule('a number', t.number.is);
/** Home Assistant's buttons cannot carry a name, so they point to the one in its text field. */
const NAMED = { name: Text, use_name_field: t.unknown };

/** A kind of request with these fields and no others. Each may be missing, and the flows check the values. */
export function kind<P extends t.Props>(
  fields: P,
  run: (body: t.TypeOf<t.PartialC<P>>, by: string) => Observable<object>,
): Kind {
  return (body, by) => {
    const unknown = Object.keys(body).find((key) => !Object.hasOwn(fields, key) && body[key] !== undefined);
    if (unknown === undefined) return run(checked(t.partial(fields), body), by);
    const hint = `It takes ${Object.keys(fields).join(', ') || 'none'}.`;
    throw invalid(`This request has no field ${quote(unknown)}.`, hint);
  };
}

function given<T>(value: T | undefined, field: string): T {
  if (value === undefined) throw invalid(`This request needs \`${field}\`.`, 'See the manual on doors.');
  return value;
}

function lacking(message: string, hint: string): never {
  throw new SensorError('unsupported', message, { hint });
}

export function noNames(): never {
  return lacking('This door goes by slots, and knows no names.', 'Start it with a people file.');
}

export function requestsOf(parts: Parts): Record<string, Kind> {
  const { door, status, sensor, people, light, unlocker, onWrite, site } = parts;
  const enrolment = new Enrolment(status);
  const noModule = (): never =>
    lacking('This leader has no module.', 'Enroll on another module, into its people file.');
  const module = (): Sensor => sensor ?? noModule();
  const store = (by: string): RosterStore => (people ?? noNames()).storeFor(by);
  const nameIn = ({ name, use_name_field }: t.TypeOf<t.PartialC<typeof NAMED>>): string =>
    use_name_field === true ? status.current.name : given(name, 'name');
  const named = <T extends { name?: string }>(body: T): T & { name: string } => ({
    ...body,
    name: given(body.name, 'name'),
  });
  const writing$ = <T>(flow$: Observable<T>): Observable<T> => flow$.pipe(tap({ complete: onWrite }));
  /** Adds to the result of a change to the people the doors at which it does not hold yet. */
  const confirmed$ = (flow$: Observable<object>, withTemplates = false): Observable<object> =>
    flow$.pipe(
      concatMap((event) =>
        people && isResult(event)
          ? pending$(site(), people.roster, withTemplates).pipe(map((pending) => ({ ...event, pending })))
          : of(event),
      ),
    );
  const tell = (change: Change['change'], slot: number, by: string): void =>
    status.tell({ type: 'change', change, slot, by });

  return {
    enroll: kind(
      {
        ...NAMED,
        ...RULE_OPTIONS,
        label: Text,
        slot: Numeric,
        presses: Numeric,
        timeout: Numeric,
        overwrite: Flag,
        allowDuplicate: Flag,
      },
      ({ name, use_name_field, label, timeout, ...rest }, by) => {
        // It is in seconds, and JSON has no Infinity.
        const options = { ...rest, fingerTimeout: timeout === 0 ? Infinity : timeout && 1000 * timeout };
        const flow$ =
          people || name !== undefined || setsRules(rest)
            ? enrollPerson$(module(), store(by), { ...options, name: nameIn({ name, use_name_field }), label, door })
            : enroll$(module(), { ...options, progress: true }).pipe(
                tap((event) => event.type === 'enrolled' && tell('enrolled', event.slot, by)),
              );
        return confirmed$(writing$(enrolment.run$(module(), flow$)), true);
      },
    ),
    cancel: kind({}, () => of({ cancelled: enrolment.cancel() })),
    rename: kind({ ...NAMED, new_name: Text, newName: Text }, (body, by) =>
      confirmed$(
        renamePerson$(store(by), { name: nameIn(body), newName: given(body.new_name ?? body.newName, 'new_name') }),
      ),
    ),
    remove: kind({ ...NAMED, slot: Numeric, label: Text, nth: Numeric }, (body, by) => {
      const { label, nth } = body;
      if ((label ?? nth) !== undefined)
        return confirmed$(removeFinger$(store(by), { name: nameIn(body), label: given(label, 'label'), nth }));
      if (people || body.name !== undefined)
        return confirmed$(writing$(removePerson$(store(by), { name: nameIn(body) })));
      const slot = given(body.slot, 'slot');
      return writing$(deleteSlots$(module(), { slots: [slot] })).pipe(
        tap({ complete: () => tell('removed', slot, by) }),
      );
    }),
    light: kind({ effect: oneOf(EFFECTS), color: oneOf(COLORS), speed: Numeric, count: Numeric }, (body) =>
      (light ?? noModule()).set$({ ...body, effect: given(body.effect, 'effect') }),
    ),
    name: kind({ name: Text }, (body) => {
      const name = given(body.name, 'name');
      if (Array.from(name).length > LONGEST_NAME) throw invalid(`A name has at most ${LONGEST_NAME} characters.`);
      status.set({ name });
      return of({ name });
    }),
    people: kind({}, (_, by) => listPeople$(store(by))),
    add: kind({ name: Text, ...RULE_OPTIONS }, (body, by) => confirmed$(addPerson$(store(by), named(body)))),
    set: kind({ name: Text, ...RULE_OPTIONS }, (body, by) => confirmed$(setPerson$(store(by), named(body)))),
    groups: kind({}, (_, by) => listGroups$(store(by))),
    'set-group': kind({ name: Text, ...GROUP_OPTIONS }, (body, by) => confirmed$(setGroup$(store(by), named(body)))),
    'remove-group': kind({ name: Text }, (body, by) => confirmed$(removeGroup$(store(by), named(body)))),
    'time-zone': kind({ timeZone: Text }, (body, by) => {
      const zone$ = timeZone$(store(by), body);
      return body.timeZone === undefined ? zone$ : confirmed$(zone$);
    }),
    check: kind(
      { name: Text, door: rule('text, or null', t.union([t.string, t.null]).is), at: Text, ...ZONE_OPTION },
      (body, by) =>
        checkPerson$(store(by), { ...named(body), door: body.door === null ? undefined : (body.door ?? door) }),
    ),
    doors: kind({}, (_, by) => listDoors$(store(by)).pipe(map((known) => site()?.list() ?? known))),
    'forget-door': kind({ door: Text }, ({ door }, by) => {
      if (site()?.isOnline(given(door, 'door')))
        throw invalid('That door is online, and would be seen again at once.', 'Stop it first.');
      return forgetDoor$(store(by), { door: given(door, 'door') });
    }),
    confirm: kind({ templates: Flag }, ({ templates }, by) =>
      confirmed$(timed(store(by)).load$.pipe(map(() => ({}))), templates),
    ),
    unlock: kind({}, (_, by) =>
      (unlocker ?? lacking('This door has no unlock command.', 'Start it with one.')).request$(by),
    ),
    adopt: kind({ name: Text, slot: Numeric, label: Text, ...RULE_OPTIONS }, (body, by) =>
      confirmed$(adoptSlot$(module(), store(by), { ...named(body), slot: given(body.slot, 'slot'), door }), true),
    ),
    sync: kind({ prune: Flag, deleteOnly: Flag }, (body, by) =>
      writing$(syncPeople$(module(), store(by), { ...body, door })),
    ),
    info: kind({}, () => info$(module())),
    list: kind({ skipDamaged: Flag }, (body, by) =>
      people ? nameSlots$(module(), store(by)) : listSlots$(module(), body),
    ),
    doctor: kind({}, () => diagnose$(module())),
    backup: kind({ fast: Flag, skipDamaged: Flag }, (body) =>
      backup$(module(), body).pipe(
        map((event) => ('backup' in event ? { ...event, backup: formatBackup(event.backup) } : event)),
      ),
    ),
  };
}
