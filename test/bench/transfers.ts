import { deepEqual } from 'node:assert/strict';
import { backup$, captureImage$, clearLibrary$, restore$, type Progress } from 'r301t';
import { lastValueFrom, tap, type Observable } from 'rxjs';
import { againstLimit, now, type Row } from './figures.js';
import { DEFAULT_LINE, FAST_LINE, limitOf } from './limit.js';
import { people, remoteModule } from './remote.js';

const TEMPLATES = 40;
const TEMPLATE_BYTES = 496;
const IMAGES = 3;
const IMAGE_BYTES = (192 * 192) / 2;

/** Backup and restore, for each template. */
export async function* bulk(): AsyncGenerator<Row> {
  for (const fast of [false, true]) {
    const { sensor, call, close } = await remoteModule(people(TEMPLATES));
    const saved = await perTemplate(backup$(sensor, { fast }));
    const { backup } = saved.result;
    await lastValueFrom(clearLibrary$(sensor));
    const restored = await perTemplate(restore$(sensor, { backup, fast }));
    deepEqual([saved.times.length, restored.times.length], [TEMPLATES, TEMPLATES]);
    const moduleTimes = await call('moduleTimes');
    await close();

    const [line, target, suffix] = fast ? [FAST_LINE, 1.1, ', `fast`'] : [DEFAULT_LINE, 1.05, ''];
    const reading = limitOf(['LoadChar', 'UpChar', TEMPLATE_BYTES], moduleTimes, line);
    const writing = limitOf(['DownChar', TEMPLATE_BYTES, 'UpChar', TEMPLATE_BYTES, 'Store'], moduleTimes, line);
    yield againstLimit(`Backup, per template${suffix}`, saved.times, reading, target);
    yield againstLimit(`Restore with read-back, per template${suffix}`, restored.times, writing, target);
  }
}

/** From subscription to the picture, with the finger already there. */
export async function* image(): AsyncGenerator<Row> {
  const { sensor, call, close } = await remoteModule([]);
  const times: number[] = [];
  for (const name of people(IMAGES)) {
    await call('press', name);
    const start = now();
    await lastValueFrom(captureImage$(sensor));
    times.push(now() - start);
  }
  const limit = limitOf(['GenImg', 'UpImage', IMAGE_BYTES], await call('moduleTimes'));
  await close();
  yield againstLimit('Image, 192 × 192', times, limit, 1.05);
}

async function perTemplate<Result extends { type: string }>(flow$: Observable<Progress | Result>) {
  const moments: number[] = [];
  const result = await lastValueFrom(flow$.pipe(tap(({ type }) => type === 'progress' && moments.push(now()))));
  return { result: result as Result, times: moments.slice(1).map((moment, i) => moment - moments[i]) };
}
