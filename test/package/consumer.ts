// Somebody else's program. install.check.ts compiles it against the installed package in several ways, and runs it.
import {
  commands,
  createSensor,
  identify$,
  info$,
  listSlots$,
  parseBackup,
  results,
  send$,
  toEmitter,
  toPromise,
  type Sensor,
  type SensorError,
  type SensorErrorCode,
} from 'r301t';
import { createSiteKeys } from 'r301t/mqtt';
import { memoryStore } from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { replay } from 'r301t/recording';
import { createSimulator } from 'r301t/simulator';
import { uart } from 'r301t/uart';
import { usb } from 'r301t/usb';
import { webSerial } from 'r301t/web-serial';
import { forkJoin, map } from 'rxjs';

async function main() {
  const sim = createSimulator({ enrolled: { 7: 'ann' }, capacity: 100, timing: 'instant' });
  const sensor = createSensor(sim.transport, { password: undefined });
  const verdict = await toPromise(identify$(sensor).pipe(sim.person.follow('ann')));
  // @ts-expect-error A stranger has no slot.
  void verdict.slot;
  // @ts-expect-error An Either must be narrowed, so its type has been found.
  void parseBackup('').right;

  const { count } = await toPromise(send$(sensor, commands.templeteNum));
  const [, { slots }] = await toPromise(forkJoin([info$(sensor), listSlots$(sensor).pipe(results())]));
  const capacity: number = await toPromise(info$(sensor).pipe(map((info) => info.capacity)));
  await sensor.close();
  const code = await new Promise<SensorErrorCode | undefined>((resolve) =>
    toEmitter(info$(sensor)).on('error', (error) => resolve(error.code)),
  );

  const entries = [uart, usb, webSerial, replay, memoryStore, fileStore, createSiteKeys].map((entry) => typeof entry);
  console.log(verdict.type === 'matched' && verdict.slot, count, slots.join(), capacity, code, ...new Set(entries));
}

/** A test double needs no `Symbol.asyncDispose`. */
export const double = ({ state$, trace$, exclusive, close }: Sensor): Sensor => ({ state$, trace$, exclusive, close });

/** Nor does a copy of an error need any method. */
export const reworded = (error: SensorError): SensorError => ({ ...error, message: 'Oops.' });

void main();
