// The one table of requests. Every carrier, the command line and the type of `door.requests` go by it.

import * as t from 'io-ts';
import { concatMap, map, of, tap, type Observable } from 'rxjs';
import { backup$, deleteSlots$, diagnose$, enroll$, formatBackup, info$, light$, listSlots$ } from '../index.js';
import type { Deleted, Enrolled, Progress, Slots, Step } from '../index.js';
import {
  GROUP_OPTIONS,
  NUMBER_OPTION,
  RULE_OPTIONS,
  setsRules,
  setsTimes,
  ZONE_OPTION,
} from '../people/access/edit.js';
import { formatTime, hostZone, isZone } from '../people/access/time.js';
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
} from '../people/index.js';
import type {
  FingerRemoved,
  GroupSet,
  NamedSlots,
  PeopleImported,
  Person,
  Removed,
  TimeZone,
} from '../people/index.js';
import { TextOrNull } from '../people/fields.js';
import { IMPORT_OPTIONS } from '../people/import/flow.js';
import { timed } from '../people/store.js';
import { Flag, oneOf, optional, rule, Text } from '../protocol/check.js';
import { COLORS, EFFECTS } from '../protocol/light.js';
import { EXPECTED, expecting, groupIn, personIn, zoneIn } from './expected.js';
import type { ListReading } from './lists.js';
import type { LogPage } from './logbook.js';
import { invalid } from './options.js';
import {
  confirmed$,
  lacking,
  moduleIn,
  offered,
  partsIn,
  row,
  writing$,
  type Confirmed,
  type Context,
  type FieldsOf,
} from './row.js';
import { forgetDoor$, listDoors$, unknownDoors, type Needs } from './site.js';
import { LATE_MS } from './unlock.js';

/** These give a template, or use the module for long, so they do not cross a network. */
const SOCKET = ['socket'] as const;
const PAGE = [...SOCKET, 'page'] as const;
const MQTT = [...PAGE, 'mqtt'] as const;

const LONGEST_NAME = 100;
const Numeric = rule('a number', t.number.is);
const [text, number, flag] = [optional(Text), optional(Numeric), optional(Flag)];
const WHO = { name: text, personId: text };
/** Home Assistant's buttons cannot carry a name, so they point to the one in its text field. */
const NAMED = { ...WHO, use_name_field: t.unknown };
const FIELDS = { ...NUMBER_OPTION, ...RULE_OPTIONS };
const LIST = {
  csv: text,
  base64: text,
  encoding: text,
  columns: optional(t.record(t.string, Text, 'an object of titles')),
  ignore: optional(t.readonlyArray(Text, 'a list of titles')),
};
const ENROLMENT = { presses: number, timeout: number, overwrite: flag, allowDuplicate: flag };

export function given<T>(value: T | undefined, field: string): T {
  if (value === undefined) throw invalid(`This request needs \`${field}\`.`, 'See the manual on requests.');
  return value;
}

/** The body for a flow, with one of `name` and `personId`. */
function whoIn<Body extends FieldsOf<typeof NAMED>>(
  { name, personId, use_name_field, ...rest }: Body,
  at: Context,
): Omit<Body, keyof typeof NAMED> & ({ readonly name: string } | { readonly personId: string }) {
  const meant = use_name_field === true ? partsIn(at).status.current.name : name;
  if ((name ?? meant) !== meant) throw invalid('`name` is not the one in the name field.', 'Give one of the two.');
  if (personId === undefined) return { ...rest, name: given(meant, 'name') };
  if (meant !== undefined) throw invalid('Give either `name` or `personId`.');
  return { ...rest, personId };
}

function needsOf(fields: Parameters<typeof setsTimes>[0], { people }: Context, templates = false): Needs {
  return { templates, clock: people && setsTimes(fields, people.roster) };
}

function tellOfSlot({ parts, by }: Context, change: 'enrolled' | 'removed', slot: number): void {
  parts?.status.tell({ type: 'change', change, slot, by });
}

const enroll = row(
  MQTT,
  { ...NAMED, ...FIELDS, ...ENROLMENT, label: text, slot: number },
  (
    { name, personId, number, use_name_field, label, timeout, ...rest },
    at,
  ): Observable<Step | (Enrolled & { readonly person?: Person } & Partial<Confirmed>)> => {
    const [sensor, { store, door, parts }] = [moduleIn(at), at];
    // It is in seconds, and JSON has no Infinity.
    const options = { ...rest, fingerTimeout: timeout === 0 ? Infinity : timeout && 1000 * timeout };
    const flow$ =
      at.hasPeople || (name ?? personId ?? number) !== undefined || setsRules(rest)
        ? enrollPerson$(sensor, store, whoIn({ ...options, name, personId, use_name_field, number, label, door }, at))
        : enroll$(sensor, { ...options, progress: true }).pipe(
            tap((event) => event.type === 'enrolled' && tellOfSlot(at, 'enrolled', event.slot)),
          );
    return confirmed$(at, writing$(at, parts?.enrolment.run$(sensor, flow$) ?? flow$), needsOf(rest, at, true));
  },
);

const remove = row(
  MQTT,
  { ...NAMED, slot: number, label: text, nth: number },
  ({ slot, label, nth, ...who }, at): Observable<Progress | Deleted | ((Removed | FingerRemoved) & Confirmed)> => {
    const isByName = at.hasPeople || (who.name ?? who.personId ?? label ?? nth) !== undefined;
    if (isByName && slot !== undefined)
      throw invalid('A removal by name takes no `slot`.', 'To remove one finger, give its `label`.');
    if ((label ?? nth) !== undefined)
      return confirmed$(at, removeFinger$(at.store, { ...whoIn(who, at), label: given(label, 'label'), nth }));
    if (isByName) return confirmed$(at, writing$(at, removePerson$(at.store, whoIn(who, at))));
    const only = given(slot, 'slot');
    return writing$(at, deleteSlots$(moduleIn(at), { slots: [only] })).pipe(
      tap(({ type }) => type === 'deleted' && tellOfSlot(at, 'removed', only)),
    );
  },
);

const setGroup = row(MQTT, { name: Text, ...GROUP_OPTIONS, ...EXPECTED }, ({ expected, ...body }, at) => {
  const store = expecting(at.store, expected, groupIn(body.name));
  const checked$ = (group: GroupSet): Observable<GroupSet & { readonly unknownDoors?: readonly string[] }> =>
    timed(at.store).load$.pipe(
      map((roster) => unknownDoors(roster, group.doors, at.door)),
      map((unknown) => ({ ...group, ...(unknown.length > 0 && { unknownDoors: unknown }) })),
    );
  return confirmed$(at, setGroup$(store, body).pipe(concatMap(checked$)), needsOf(body, at));
});

const unlock = row(PAGE, { wait: flag }, ({ wait }, at) =>
  (partsIn(at).unlocker ?? lacking('This door has no unlock command.', 'Start it with one.')).request$(at.by, wait),
);

export const REQUESTS = {
  enroll: Object.assign(enroll, { localFields: Object.keys(ENROLMENT) }),
  cancel: row(MQTT, {}, (_, at) => of({ cancelled: partsIn(at).enrolment.cancel() })),
  rename: row(MQTT, { ...NAMED, new_name: text, newName: text, ...EXPECTED }, ({ new_name, expected, ...body }, at) => {
    const newName = given(new_name ?? body.newName, 'new_name');
    const options = whoIn({ ...body, newName }, at);
    return confirmed$(at, renamePerson$(expecting(at.store, expected, personIn(options)), options));
  }),
  remove,
  light: row(
    [...MQTT, 'follower'],
    { effect: oneOf(EFFECTS), color: optional(oneOf(COLORS)), speed: number, count: number },
    (body, at) => at.parts?.light?.set$(body) ?? light$(moduleIn(at), body),
  ),
  name: row(MQTT, { name: Text }, ({ name }, at) => {
    if (Array.from(name).length > LONGEST_NAME) throw invalid(`A name has at most ${LONGEST_NAME} characters.`);
    partsIn(at).status.record({ type: 'found', name });
    return of({ name });
  }),
  add: row(MQTT, { name: Text, ...FIELDS }, (body, at) =>
    confirmed$(at, addPerson$(at.store, body), needsOf(body, at)),
  ),
  set: row(MQTT, { ...WHO, ...FIELDS, ...EXPECTED }, ({ expected, ...body }, at) => {
    const options = whoIn(body, at);
    return confirmed$(at, setPerson$(expecting(at.store, expected, personIn(options)), options), needsOf(body, at));
  }),
  'set-group': setGroup,
  'remove-group': row(MQTT, { name: Text }, (body, at) => confirmed$(at, removeGroup$(at.store, body))),

  people: row(PAGE, {}, (_, { store }) => listPeople$(store)),
  groups: row(PAGE, {}, (_, { store }) => listGroups$(store)),
  'time-zone': row(
    PAGE,
    { timeZone: text, ...EXPECTED },
    ({ expected, ...body }, at): Observable<TimeZone & Partial<Confirmed>> => {
      const zone$ = timeZone$(expecting(at.store, expected, zoneIn), body);
      return body.timeZone === undefined ? zone$ : confirmed$(at, zone$, { clock: true });
    },
  ),
  check: row(PAGE, { ...WHO, door: TextOrNull, at: text, ...ZONE_OPTION }, (body, at) =>
    checkPerson$(at.store, whoIn({ ...body, door: body.door === null ? undefined : (body.door ?? at.door) }, at)),
  ),
  doors: row(PAGE, {}, (_, { store, parts }) => (parts?.site ? of(parts.site.list()) : listDoors$(store))),
  'forget-door': row(PAGE, { door: Text }, (body, { store, parts }) => {
    if (parts?.site?.isOnline(body.door))
      throw invalid('That door is online, and would be seen again at once.', 'Stop it first.');
    return forgetDoor$(store, body);
  }),
  confirm: row(PAGE, { templates: flag, clock: flag }, (needs, at) =>
    confirmed$(at, timed(at.store).load$.pipe(map(() => ({}))), needs),
  ),
  unlock: Object.assign(unlock, { maxAge: LATE_MS }),
  time: row(PAGE, {}, (_, at) => {
    const zone = at.people?.roster.accessRules?.timeZone;
    const timeZone = zone !== undefined && isZone(zone) ? zone : hostZone();
    return of({ time: formatTime(partsIn(at).status.scheduler.now(), timeZone), timeZone });
  }),
  about: row(PAGE, {}, (_, at) =>
    of({
      door: partsIn(at).id,
      people: at.hasPeople,
      log: at.isOffered('log'),
      simulator: at.isOffered('press'),
      unlock: partsIn(at).unlocker !== undefined,
      timeZone: at.people?.roster.accessRules?.timeZone ?? null,
    }),
  ),
  log: offered<LogPage>()(PAGE, {
    door: text,
    person: text,
    personId: text,
    since: text,
    until: text,
    timeZone: text,
    newestFirst: flag,
    csv: flag,
    withZone: flag,
    withDoors: flag,
    limit: number,
    after: text,
  }),
  import: offered<PeopleImported & Partial<Confirmed> & ListReading>()(PAGE, {
    ...LIST,
    ...IMPORT_OPTIONS,
    dates: optional(oneOf(['dmy', 'mdy'])),
  }),
  columns: offered<ListReading>()(PAGE, LIST),
  export: offered<{ readonly type: 'people-exported'; readonly count: number; readonly csv: string }>()(PAGE, {}),
  press: offered<{ readonly finger: string }>()(PAGE, { finger: Text, smudged: flag }),
  fingers: offered<{ readonly fingers: readonly string[] }>()(PAGE, {}),

  adopt: row(SOCKET, { ...WHO, slot: Numeric, label: text, ...FIELDS }, (body, at) =>
    confirmed$(at, adoptSlot$(moduleIn(at), at.store, whoIn({ ...body, door: at.door }, at)), needsOf(body, at, true)),
  ),
  sync: row(SOCKET, { prune: flag, deleteOnly: flag }, (body, at) =>
    writing$(at, syncPeople$(moduleIn(at), at.store, { ...body, door: at.door })),
  ),
  info: row(SOCKET, {}, (_, at) => info$(moduleIn(at))),
  list: row(SOCKET, { skipDamaged: flag }, (body, at): Observable<Progress | Slots | NamedSlots> =>
    at.hasPeople ? nameSlots$(moduleIn(at), at.store) : listSlots$(moduleIn(at), body),
  ),
  doctor: row(SOCKET, {}, (_, at) => diagnose$(moduleIn(at))),
  backup: row(SOCKET, { fast: flag, skipDamaged: flag }, (body, at) =>
    backup$(moduleIn(at), body).pipe(
      map((event) => ('backup' in event ? { ...event, backup: formatBackup(event.backup) } : event)),
    ),
  ),
};
