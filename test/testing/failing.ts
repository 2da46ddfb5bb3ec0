/** Runs checks side by side, and gives the message of each that fails, by its name. */
export async function failing(checks) {
  const outcomes = await Promise.allSettled(checks.map(({ run }) => run()));
  return Object.fromEntries(outcomes.flatMap(({ reason }, i) => (reason ? [[checks[i].name, reason.message]] : [])));
}
