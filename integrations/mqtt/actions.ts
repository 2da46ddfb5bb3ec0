// What each request does.

import { finalize, of, Subject, takeUntil, tap, throwIfEmpty, type Observable } from 'rxjs';
import * as t from 'io-ts';
import {
  deleteSlots$,
  enroll$,
  followWithLight,
  light$,
  results,
  SensorError,
  type Enrolled,
  type LightOptions,
  type Sensor,
  type Step,
} from '../../lib/index.js';
import { enrollPerson$, removePerson$, renamePerson$, type RosterStore } from '../../lib/people/index.js';
import { invalid, type ServeOptions } from './options.js';
import type { Status } from './status.js';

export type Request = Readonly<Record<string, unknown>>;
export type Action = (request: Request) => Observable<object>;

/** A request that this door does not carry out. */
export class Refusal extends Error {
  constructor(
    readonly code: 'not-allowed' | 'retained' | 'too-many-requests' | 'busy' | 'cancelled',
    message: string,
  ) {
    super(message);
  }
}

const LONGEST_NAME = 100;

/** The flows check each value. Here a request only has to have the right types. */
function read<A>(codec: Pick<t.Type<A>, 'is'>, request: Request, example: string): A {
  if (codec.is(request)) return request;
  throw invalid(`The request must look like ${example}.`, 'See the manual on doors.');
}

const Name = t.type({ name: t.string });
const Slot = t.type({ slot: t.number });
const Light = { is: (value: unknown): value is LightOptions => t.type({ effect: t.string }).is(value) };

export function actionsOf(
  { sensor }: ServeOptions,
  store: RosterStore | undefined,
  status: Status,
): Readonly<Record<string, Action>> {
  const cancels = new Subject<void>();
  let enrolling = false;
  const module = (): Sensor => {
    if (sensor) return sensor;
    throw new SensorError('unsupported', 'This leader has no module.', {
      hint: 'Enroll with the command line, into its people file.',
    });
  };
  const people = (): RosterStore => {
    if (store) return store;
    throw new SensorError('unsupported', 'This door goes by slots, and knows no names.', {
      hint: 'Start it with a people file.',
    });
  };
  /** Home Assistant's buttons cannot carry a name, so they point to the one in its text field. */
  const nameIn = (request: Request): string =>
    request.use_name_field === true ? status.current.name : read(Name, request, '{"name":"Ann"}').name;

  const enrolment$ = (request: Request): Observable<Step | Enrolled> => {
    const { slot, label } = read(
      t.partial({ slot: t.number, label: t.string }),
      request,
      '{"name":"Ann","label":"thumb"}',
    );
    return store || 'name' in request
      ? enrollPerson$(module(), people(), { name: nameIn(request), label, slot })
      : enroll$(module(), { slot });
  };
  const enroll: Action = (request) => {
    if (enrolling) throw new Refusal('busy', 'Another enrolment is under way.');
    const flow$ = enrolment$(request);
    enrolling = true;
    return flow$.pipe(
      followWithLight(module()),
      tap(({ type }) => type !== 'progress' && type !== 'enrolled' && status.set({ prompt: type })),
      takeUntil(cancels),
      results(),
      throwIfEmpty(
        () => new Refusal('cancelled', 'The enrolment was cancelled. One in its last moment may still be saved.'),
      ),
      finalize(() => {
        enrolling = false;
        status.set({ prompt: null });
      }),
    );
  };
  return {
    enroll,
    cancel() {
      const cancelled = enrolling;
      cancels.next();
      return of({ cancelled });
    },
    rename(request) {
      const newName = read(
        Name,
        { name: request.new_name ?? request.newName },
        '{"name":"Ann","new_name":"Anne"}',
      ).name;
      return renamePerson$(people(), { name: nameIn(request), newName });
    },
    remove: (request) =>
      store || 'name' in request
        ? removePerson$(people(), { name: nameIn(request) })
        : deleteSlots$(module(), { slots: [read(Slot, request, '{"slot":3}').slot] }).pipe(results()),
    light: (request) => light$(module(), read(Light, request, '{"effect":"on","color":"blue"}')),
    name(request) {
      const { name } = read(Name, request, '{"name":"Ann"}');
      if (Array.from(name).length > LONGEST_NAME) throw invalid(`A name has at most ${LONGEST_NAME} characters.`);
      status.set({ name });
      return of({ name });
    },
  };
}
