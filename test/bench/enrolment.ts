import { equal } from 'node:assert/strict';
import { enroll$ } from 'r301t';
import { concatMap, lastValueFrom, tap } from 'rxjs';
import { againstLimit, median, now, type Row } from './figures.js';
import { limitOf } from './limit.js';
import { people, remoteModule } from './remote.js';

const ENROLMENTS = 5;
const PLAIN = ['Img2Tz', 'RegModel', 'Store'] as const;
/** One Search keeps out someone already enrolled, UpChar keeps a copy in case of a restart, and one proves the slot. */
const FEWEST = ['Img2Tz', 'Search', 'RegModel', 'UpChar', 'Store', 'Search'] as const;
const TEMPLATE_BYTES = { r301t: 496, r307: 512, r503: 1536 };

/** From the moment that the module has the second image to `enrolled`. The `captured` event comes later, after Img2Tz. */
export async function* enrolment(): AsyncGenerator<Row> {
  for (const model of ['r301t', 'r307', 'r503'] as const) {
    for (const named of [true, false]) {
      const { sensor, call, close } = await remoteModule(['resident'], model, named ? { model } : {});
      const times: number[] = [];
      const sequences: string[] = [];

      for (const name of people(ENROLMENTS)) {
        let endedAt: number;
        await lastValueFrom(
          enroll$(sensor).pipe(
            tap(() => (endedAt = now())),
            concatMap(async ({ type }) => {
              if (type === 'place-finger') await call('press', name);
              if (type === 'lift-finger' || type === 'enrolled') await call('lift');
            }),
          ),
        );
        times.push(endedAt - (await call('capturedAt')));
        const commands = await call('sinceCapture');
        sequences.push(commands.slice(commands.lastIndexOf('GenImg') + 1).join(', '));
        equal(await call('whoIs', times.length), name);
      }
      const moduleTimes = await call('moduleTimes');
      await close();

      const title = `${TEMPLATE_BYTES[model]} bytes, ${named ? `as \`${model}\`` : 'no model named'}`;
      const fewest = limitOf([...FEWEST, TEMPLATE_BYTES[model]], moduleTimes);
      const row = againstLimit(`Second capture to \`enrolled\`, ${title}`, times, fewest, 1.05);
      const plain = limitOf(PLAIN, moduleTimes);
      const beside = `${(median(times) / plain).toFixed(2)} × the plain recipe's ${plain.toFixed(1)} ms`;
      yield { ...row, figure: `${row.figure}; ${beside}; a connection's first took ${times[0].toFixed(1)} ms` };
      // Only a connection's first enrolment may read more, and only to learn a size that no model has given.
      const [figure, target] = [
        [...new Set(sequences.slice(named ? 0 : 1))].join('; '),
        ['ReadSysPara', ...FEWEST].join(', '),
      ];
      yield { name: `Commands after the second capture, ${title}`, figure, target, pass: figure === target };
    }
  }
}
