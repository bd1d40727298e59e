/**
 * The quick way to write a value: it stores at `at`, where the caller has made `PUT_ROOM`, and returns the position
 * after the value. For a value that needs the general path it returns `DECLINED`. It may leave scraps past its end.
 */
export type Put<Rest extends unknown[] = []> = (view: DataView, at: number, value: unknown, ...rest: Rest) => number;

export const DECLINED = -1;

/** In bytes. */
export const PUT_ROOM = 128;
