// Runs a share of the doors, and answers the calls of site.ts.

import { fileStore } from 'r301t/people/file';
import { filter, firstValueFrom, map } from 'rxjs';
import { openDoor } from './door.js';
import { liveBytes } from './figures.js';

const doors = new Map<string, ReturnType<typeof openDoor>>();
const moved: string[] = [];

const methods = {
  open(flash: string, all) {
    for (const { file, ...options } of all) {
      const door = openDoor(flash, { ...options, store: fileStore(file) });
      doors.set(options.door, door);
      moved$(door.sim).subscribe((finger) => moved.push(finger));
    }
  },
  press: (id: string, finger: string) => doors.get(id).press(finger),
  async pressOnceStored(id: string, finger: string) {
    await firstValueFrom(doors.get(id).sim.log$.pipe(filter(({ type }) => type === 'store')));
    return methods.press(id, finger);
  },
  takeMoved: () => moved.splice(0),
  liveBytes,
};

/** Whose template a module uploads, stores or deletes. LoadChar alone only tests a slot. */
function moved$(sim) {
  const loaded = new Map<number, string>();
  return sim.log$.pipe(
    map(({ type, name, parameters, finger }) => {
      if (name === 'LoadChar') loaded.set(parameters[0], sim.whoIs(Buffer.from(parameters).readUInt16BE(1)));
      if (name === 'DownChar') loaded.delete(parameters[0]);
      if (name === 'UpChar') return loaded.get(parameters[0]);
      return type === 'store' || type === 'delete' ? finger : undefined;
    }),
    filter(Boolean),
  );
}

process.on('message', async ({ id, method, args }) => process.send({ id, result: await methods[method](...args) }));
process.on('disconnect', () => process.exit());
