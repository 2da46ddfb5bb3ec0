import { appendFileSync } from 'node:fs';

/**
 * Returns a function that adds one line of JSON to the file, and shows it. The line is on the disk when the function
 * returns. The file is opened for each line, so it can be rotated at any time.
 */
export function openLog(path) {
  return (event, details = {}) => {
    const line = JSON.stringify({ time: new Date().toISOString(), event, ...details });
    appendFileSync(path, `${line}\n`, { mode: 0o600, flush: true });
    console.log(line);
  };
}
