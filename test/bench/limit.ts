/** The payload bytes of each command and of its reply, from the manual. `NoFinger` is GenImg on an empty glass. */
const PAYLOADS = {
  NoFinger: [1, 1],
  GenImg: [1, 1],
  Img2Tz: [2, 1],
  Search: [6, 5],
  RegModel: [1, 1],
  LoadChar: [4, 1],
  Store: [4, 1],
  UpChar: [2, 1],
  DownChar: [2, 1],
  UpImage: [1, 1],
};
const FRAME_BYTES = 11;

export interface Line {
  readonly baudRate: number;
  readonly packetSize: number;
}

export const DEFAULT_LINE: Line = { baudRate: 57600, packetSize: 128 };
export const FAST_LINE: Line = { baudRate: 115200, packetSize: 256 };

/** A command, or a transfer of so many bytes. */
export type Work = keyof typeof PAYLOADS | number;

/** Wire time plus module time, in milliseconds. The module times are those that the simulator logged in this run. */
export function limitOf(work: readonly Work[], moduleTimes: Record<string, number>, line = DEFAULT_LINE): number {
  const wire = (bytes: number, packets: number) => ((bytes + packets * FRAME_BYTES) * 10_000) / line.baudRate;
  const times = work.map((step) =>
    typeof step === 'number'
      ? wire(step, Math.ceil(step / line.packetSize))
      : wire(PAYLOADS[step][0] + PAYLOADS[step][1], 2) + moduleTimes[step],
  );
  return times.reduce((sum, time) => sum + time);
}
