import type { VNode } from 'preact';
import type { Place } from './door/place.js';
import { ForgetDoor } from './doors.js';
import { GroupDialog, RemoveGroup } from './groups/group-dialog.js';
import { ZoneDialog } from './groups/zone.js';
import { AddPerson, RemoveFinger, RemovePerson, RenamePerson, RenumberPerson } from './people/dialogs.js';
import { Enrolment } from './people/enrolment.js';
import { ImportList } from './people/import-list.js';
import type { DialogProps } from './widgets/dialog.js';

/** By their names in the address. None does anything by being opened. */
const DIALOGS = {
  add: AddPerson,
  import: ImportList,
  rename: RenamePerson,
  number: RenumberPerson,
  remove: RemovePerson,
  enroll: Enrolment,
  'remove-finger': RemoveFinger,
  group: GroupDialog,
  'remove-group': RemoveGroup,
  'time-zone': ZoneDialog,
  forget: ForgetDoor,
} satisfies Record<string, (props: DialogProps) => VNode | null>;

export type DialogName = keyof typeof DIALOGS;

export function OpenDialog({ id, query: { dialog, of = '' } }: Place): VNode | null {
  const [, Shown] = Object.entries(DIALOGS).find(([name]) => name === dialog) ?? [];
  return Shown ? <Shown key={of} id={id} of={of} /> : null;
}
