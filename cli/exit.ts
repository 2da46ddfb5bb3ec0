/** The exit statuses. A script must never mistake a failure for a verdict. */
export const EXIT = { success: 0, noMatch: 1, error: 2 } as const;

export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];
