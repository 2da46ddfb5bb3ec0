import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { singleSpaced, keyOf } from '../../../lib/door/for-adapters.js';
import type { Group } from '../../../lib/people/index.js';
import { describeUnknown } from '../../words/index.js';
import { requests } from '../door/api.js';
import { useLatest } from '../door/hooks.js';
import { groups$ } from '../door/live.js';
import { localZone } from '../door/time.js';
import { useDoorIds } from '../doors.js';
import { FormDialog } from '../widgets/dialog.js';
import { Field, Tick, toggled } from '../widgets/form.js';
import { change } from '../widgets/notice.js';
import { draftsOf, HoursFields, hoursOf, WORKING_DAY, type Draft } from './hours-fields.js';

type Doors = Group['doors'];

/** Edits a group, or without one makes a new one. Only what was edited is saved. */
export function GroupDialog({ group }: { readonly group?: Group }): VNode {
  const groups = useLatest(() => groups$)?.data?.groups;
  const [typedName, setName] = useState('');
  const [doorEdits, setDoorEdits] = useState<readonly ((doors: Doors) => Doors)[]>([]);
  const [otherDoors, setOtherDoors] = useState('');
  const [editedHours, setHours] = useState<readonly Draft[] | 'always'>();
  const name = group?.name ?? singleSpaced(typedName);
  const present = groups?.find((one) => keyOf(one.name) === keyOf(name));
  const base = (group && present) ?? group ?? { doors: 'all', hours: 'always' };
  const doors = doorEdits.reduce<Doors>((now, edit) => edit(now), base.doors);
  const editDoors = (edit: (doors: Doors) => Doors): void => setDoorEdits([...doorEdits, edit]);
  const hours = editedHours ?? (base.hours === 'always' ? 'always' : draftsOf(base.hours));
  const offered = [
    ...new Set([...useDoorIds(), ...(groups ?? []).flatMap((one) => (one.doors === 'all' ? [] : one.doors))]),
  ];

  const save = async (): Promise<void> => {
    if (!group && present)
      throw new Error(`There is a group called ${present.name} already. Edit that one, or choose another name.`);
    if (group && !present) throw new Error('This group has been removed meanwhile.');
    const others = otherDoors.split(/[\s,;]+/).filter(Boolean);
    const editedDoors = doorEdits.length > 0 ? doors : undefined;
    const body = {
      name,
      doors: doors === 'all' || others.length === 0 ? editedDoors : [...doors, ...others],
      hours: typeof editedHours === 'object' ? hoursOf(editedHours) : editedHours,
      localZone,
    };
    await change(requests['set-group'](body), (saved) =>
      `Saved the group ${name}. ${describeUnknown(saved)}`.trimEnd(),
    );
  };
  return (
    <FormDialog
      title={group ? `The group ${name}` : 'A new group'}
      action="Save"
      isReady={groups !== undefined}
      onSubmit={save}
    >
      {!group && <Field label="Name" required value={typedName} onChange={setName} />}
      <fieldset class="stack">
        <legend>Where</legend>
        <Tick checked={doors === 'all'} onChange={(isAll) => editDoors(() => (isAll ? 'all' : offered.slice(0, 1)))}>
          At all doors
        </Tick>
        {doors !== 'all' && (
          <>
            <div class="days">
              {offered.map((id) => (
                <Tick
                  key={id}
                  checked={doors.includes(id)}
                  onChange={(isIn) => editDoors((now) => toggled(now === 'all' ? doors : now, id, isIn))}
                >
                  {id}
                </Tick>
              ))}
            </div>
            <Field label="Other doors, by their ids (optional)" value={otherDoors} onChange={setOtherDoors} />
          </>
        )}
      </fieldset>
      <fieldset class="stack">
        <legend>When</legend>
        <Tick checked={hours === 'always'} onChange={(isAlways) => setHours(isAlways ? 'always' : [WORKING_DAY])}>
          At all hours
        </Tick>
        {hours !== 'always' && <HoursFields drafts={hours} onChange={setHours} />}
      </fieldset>
    </FormDialog>
  );
}
