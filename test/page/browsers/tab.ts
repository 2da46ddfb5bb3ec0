/** The little that a test needs of a browser, since no one library drives all three of Debian's. */
export interface Tab {
  goto(url: string): Promise<unknown>;
  /** Gives the value of an expression, once that has settled. */
  evaluate(expression: string): Promise<unknown>;
  click(x: number, y: number): Promise<unknown>;
  type(keys: string): Promise<unknown>;
  /** Chooses a file for the input that the selector finds. */
  attach(selector: string, path: string): Promise<unknown>;
  /** Ends the browser. */
  close(): Promise<unknown>;
}

/**
 * Starts a browser that takes any certificate. It sends requests for any host name to `names`, an address on loopback, as
 * its proxy. WebKit has no other way to map a name.
 */
export type Launch = (names: string) => Promise<Tab>;

export const LOOPBACK = '127.0.0.1';
export const WINDOW = { width: 1280, height: 900 };
