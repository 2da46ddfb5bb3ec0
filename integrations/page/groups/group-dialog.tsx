import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DOOR_ID, keyOf, singleSpaced } from '../../../lib/door/for-adapters.js';
import type { Group } from '../../../lib/people/index.js';
import { describeGroup, describeUnknown, listOf } from '../../words/index.js';
import { requests } from '../door/api.js';
import { localZone } from '../door/time.js';
import { useDoorIds } from '../doors.js';
import { useGroups } from '../people/rule-fields.js';
import { FormDialog, type DialogProps } from '../widgets/dialog.js';
import { expectedOf, isTick, ticksOf, useEdit, type Ticks } from '../widgets/edit.js';
import { Field, Tick } from '../widgets/fields.js';
import { change } from '../widgets/notice.js';
import { draftsOf, HoursFields, hoursOf, WORKING_DAY, type Draft } from './hours-fields.js';
import { FirstZone } from './zone.js';

const NEW: Group = { name: '', doors: 'all', hours: 'always' };
const GONE = 'This group has been removed meanwhile.';

/** A group, as the fields hold it. */
interface Values extends Ticks {
  readonly typedName: string;
  readonly isAll: boolean;
  readonly typedDoors: string;
  /** The periods outlast a tick on "At all hours". */
  readonly when: { readonly isAlways: boolean; readonly periods: readonly Draft[] };
}

function named(groups: readonly Group[], name: string): Group | undefined {
  return groups.find((one) => keyOf(one.name) === keyOf(name));
}

/** Edits the group that it is `of`, or makes a new one. */
export function GroupDialog({ of }: DialogProps): VNode | null {
  const groups = useGroups();
  return groups ? <GroupForm of={of} groups={groups} /> : null;
}

function GroupForm({ of, groups }: { readonly of: string; readonly groups: readonly Group[] }): VNode {
  const stored = named(groups, of) ?? NEW;
  const siteDoors = useDoorIds();
  const offered = [...new Set([...siteDoors, ...groups.flatMap(({ doors }) => (doors === 'all' ? [] : doors))])];
  const isAlways = stored.hours === 'always';
  const edit = useEdit<Values>({
    typedName: '',
    isAll: stored.doors === 'all',
    // Beneath "At all doors", this door is ticked.
    ...ticksOf(offered, (id) => (stored.doors === 'all' ? id === offered[0] : stored.doors.includes(id))),
    typedDoors: '',
    when: { isAlways, periods: isAlways ? [WORKING_DAY] : draftsOf(stored.hours) },
  });
  const { typedName, isAll, typedDoors, when } = edit.values;
  const typed = isAll ? [] : idsIn(typedDoors, offered);
  const doors = isAll ? 'all' : [...new Set([...offered.filter((id) => edit.values[`tick ${id}`]), ...typed])];
  const unknown = typed.filter((id) => !offered.includes(id));
  // The tick holds only for the very ids that it was given for.
  const [confirmed, setConfirmed] = useState('');
  const [name, isMeant] = [of || singleSpaced(typedName), unknown.length === 0 || confirmed === unknown.join()];
  const hours = (): string => (when.isAlways ? 'always' : hoursOf(when.periods));

  const save = async (): Promise<void> => {
    const twin = !of && named(groups, name);
    if (twin) throw new Error(`There is a group called ${twin.name} already. Edit that one, or choose another name.`);
    const fault = unknown.map(faultIn).find(Boolean);
    if (fault ?? !isMeant)
      throw new Error(fault ?? `No door is called ${listOf(unknown)}. Mend the id, or tick that it is still to come.`);
    const changes = {
      ...(edit.edited.some((field) => isTick(field) || field === 'isAll' || field === 'typedDoors') && { doors }),
      ...(edit.edited.includes('when') && { hours: hours() }),
    };
    const expected = of ? expectedOf(changes, stored) : null;
    await change(requests['set-group']({ name, ...changes, expected, localZone }), (saved) =>
      `Saved the group ${name}. ${describeUnknown(saved)}`.trimEnd(),
    );
  };
  const isWhole =
    when.isAlways ||
    when.periods.every(({ days, from, to }) => days.length > 0 && from.includes(':') && to.includes(':'));
  return (
    <FormDialog
      title={of ? `The group ${of}` : 'A new group'}
      action="Save"
      isReady={edit.isEdited || !of}
      problem={of !== '' && stored === NEW && GONE}
      outcome={
        edit.isEdited && isWhole && `Once saved, it lets its members in at ${describeGroup({ doors, hours: hours() })}.`
      }
      edit={edit}
      stored={`It is now at ${describeGroup(stored)}.`}
      onSubmit={save}
    >
      {!of && <Field label="Name" required value={typedName} onChange={(typedName) => edit.set({ typedName })} />}
      <fieldset class="stack">
        <legend>Where</legend>
        <Tick checked={isAll} onChange={(isAll) => edit.set({ isAll })}>
          At all doors
        </Tick>
        {!isAll && (
          <>
            <div class="days">
              {offered.map((id) => (
                <Tick
                  key={id}
                  checked={edit.values[`tick ${id}`] ?? false}
                  onChange={(isIn) => edit.set({ [`tick ${id}`]: isIn })}
                >
                  {id}
                </Tick>
              ))}
            </div>
            <Field
              label="Other doors, by their ids (optional)"
              value={typedDoors}
              onChange={(typedDoors) => edit.set({ typedDoors })}
            />
            {unknown.length > 0 && !unknown.some(faultIn) && (
              <Tick checked={isMeant} onChange={(isTicked) => setConfirmed(isTicked ? unknown.join() : '')}>
                Still to come, since no door has this id yet: {listOf(unknown)}
              </Tick>
            )}
          </>
        )}
      </fieldset>
      <fieldset class="stack">
        <legend>When</legend>
        <Tick checked={when.isAlways} onChange={(isAlways) => edit.set({ when: { ...when, isAlways } })}>
          At all hours
        </Tick>
        {!when.isAlways && (
          <>
            <HoursFields drafts={when.periods} onChange={(periods) => edit.set({ when: { ...when, periods } })} />
            <FirstZone />
          </>
        )}
      </fieldset>
    </FormDialog>
  );
}

/** A phone begins a field with a capital, so a door that is known is found in any case. */
function idsIn(text: string, known: readonly string[]): string[] {
  const ids = text.split(/[,;]/).map((id) => id.trim());
  const meant = (id: string): string =>
    known.includes(id) ? id : (known.find((one) => keyOf(one) === keyOf(id)) ?? id);
  return ids.filter(Boolean).map(meant);
}

function faultIn(id: string): string | undefined {
  if (keyOf(id) === 'ALL') return 'For every door, tick “At all doors”.';
  if (DOOR_ID.test(id)) return undefined;
  return `“${id}” is no door's id. An id has only letters, digits, _ and -. Put commas between several.`;
}

export function RemoveGroup({ of: name }: DialogProps): VNode {
  const groups = useGroups();
  const group = groups && named(groups, name);
  return (
    <FormDialog
      title={`Remove the group ${name}?`}
      action="Remove"
      tone="danger"
      isReady={Boolean(group)}
      problem={groups && !group && GONE}
      onSubmit={() => change(requests['remove-group']({ name }), () => `Removed the group ${name}.`)}
    >
      {group && (
        <p>Its doors and hours are lost: {describeGroup(group)}. It can be removed only once it has no members.</p>
      )}
    </FormDialog>
  );
}
