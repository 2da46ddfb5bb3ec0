import type { VNode } from 'preact';
import { isZone } from '../../../lib/door/for-adapters.js';
import { requests } from '../door/api.js';
import { useDoor } from '../door/hooks.js';
import { localZone, presentName, showWhen, showZone } from '../door/time.js';
import { FormDialog } from '../widgets/dialog.js';
import { useEdit } from '../widgets/edit.js';
import { Choice } from '../widgets/fields.js';
import { change } from '../widgets/notice.js';

export function ZoneDialog(): VNode {
  const stored = useDoor().about.timeZone;
  const edit = useEdit({ timeZone: presentName(stored ?? '') });
  const { timeZone } = edit.values;
  const zones = new Set([timeZone, localZone, 'UTC', ...Intl.supportedValuesOf('timeZone').map(presentName)]);
  const save = (): Promise<unknown> =>
    change(
      requests['time-zone']({ timeZone, expected: { timeZone: stored } }),
      () => `The time zone is ${showZone(timeZone)}.`,
    );
  return (
    <FormDialog
      title="The site's time zone"
      action="Save"
      isReady={edit.isEdited}
      outcome={edit.isEdited && isZone(timeZone) && `There it is now ${showWhen(new Date().toISOString(), timeZone)}.`}
      edit={edit}
      stored={`It is now ${showZone(stored ?? '')}.`}
      onSubmit={save}
    >
      <Choice
        label="Time zone"
        value={timeZone}
        options={[...zones].sort().map((one) => [one, showZone(one) || 'None is saved yet'])}
        onChange={(timeZone) => edit.set({ timeZone })}
      />
      <p class="muted">
        Hours, dates and the history use its clock, at every door. This device is in {showZone(localZone)}.
      </p>
    </FormDialog>
  );
}

/** For a form that sets a date or hours, since the first of those fixes the zone. */
export function FirstZone(): VNode | null {
  return useDoor().about.timeZone === null ? (
    <p class="muted">The site has no time zone yet. Saving gives it that of this device, {showZone(localZone)}.</p>
  ) : null;
}
