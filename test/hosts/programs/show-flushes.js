// Loaded before a door. It prints how each flush of a file ends, which otherwise only a power cut would show.
import { open } from 'node:fs/promises';

const file = await open(import.meta.filename);
const handles = Object.getPrototypeOf(file);
await file.close();

const { datasync } = handles;
const show = (error) => console.log(JSON.stringify({ type: 'flush', outcome: error?.code ?? 'done' }));
handles.datasync = function () {
  return datasync.call(this).then(show, show);
};
