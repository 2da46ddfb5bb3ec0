import { watchIdentify$ } from 'r301t';
import { median, type Row } from './figures.js';
import { timePresses } from './verdict.js';

const ROUND_TRIP_MS = 40;

/** A watcher's verdict through a bridge on loopback, beside the serial port. */
export async function* network(): AsyncGenerator<Row> {
  const timeOf = async (roundTrip?: number) => {
    const { times, sequences } = await timePresses((sensor) => watchIdentify$(sensor), true, 1, roundTrip);
    // The capture comes ahead of these.
    return { ms: median(times), exchanges: 1 + Math.max(...[...sequences].map((one) => one.split(', ').length)) };
  };
  const [serial, near, far] = [await timeOf(), await timeOf(0), await timeOf(ROUND_TRIP_MS)];
  const [ratio, slope] = [near.ms / serial.ms, (far.ms - near.ms) / ROUND_TRIP_MS];
  const figure = `${near.ms.toFixed(1)} ms, ${ratio.toFixed(3)} × the serial port`;
  yield { name: 'Touch to verdict over TCP', figure, target: '≤ 1.03 ×', pass: ratio <= 1.03 };
  const target = `≤ ${near.exchanges} ms, one for each exchange`;
  yield {
    name: 'What 1 ms of round trip adds',
    figure: `${slope.toFixed(2)} ms`,
    target,
    pass: slope <= near.exchanges,
  };
}
