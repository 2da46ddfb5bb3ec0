import type { Command } from 'commander';
import { extname } from 'node:path';
import { captureImage$, encodeBmp, encodePng, type FingerprintImage } from '../../lib/index.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { badFile } from '../files/problem.js';
import { claimOutput } from '../files/write.js';
import { drawPrint } from '../output/drawing.js';
import type { Line } from '../output/line.js';
import { NOT_BY_ARDUINO, warnOfOwnRate } from '../own-rate.js';
import { knownFinger } from '../simulation/fingers.js';

/** Does something with the picture, and tells what. */
type Destination = (image: FingerprintImage) => Line[] | Promise<Line[]>;

const ENCODERS = new Map([
  ['.png', encodePng],
  ['.bmp', encodeBmp],
]);

export function addImage(command: Command, context: Context): void {
  command
    .description('take a picture of a finger')
    .argument('[file]', 'a .png or .bmp to write; with none, it is drawn here', word('The file name'))
    .option('--overwrite', 'replace the file if it exists')
    .option('--fast', `raise the speed of a serial line for this picture; ${NOT_BY_ARDUINO}`)
    .action(async (path: string | undefined, { fast, ...options }: { fast?: boolean; overwrite?: boolean }) => {
      const deliver = path === undefined ? toTerminal : await toFile(path, options);
      if (fast) warnOfOwnRate(context);
      const { type, width, height, pixels } = await runFlow(
        context,
        (sensor) => captureImage$(sensor, { fast }),
        knownFinger,
      );
      context.output.event({ type, width, height }, ...(await deliver({ width, height, pixels })));
    });
}

function toTerminal(image: FingerprintImage): Line[] {
  return drawPrint(image, process.stdout.columns || 80, process.stdout.rows || 24);
}

async function toFile(path: string, options: { overwrite?: boolean }): Promise<Destination> {
  const encode = ENCODERS.get(extname(path).toLowerCase());
  if (!encode) throw badFile(`The name ${path} does not tell the image format.`, 'End it in .png or .bmp.');
  const file = await claimOutput(path, options);
  return async (image) => {
    await file.write(encode(image));
    return [{ text: `Saved ${image.width} × ${image.height} pixels to ${path}.`, tone: 'good' }];
  };
}
