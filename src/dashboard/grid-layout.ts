// Where the cells of the fleet's grid lie, in CSS pixels.

const WANTED_HEIGHT = 160;
/** Smaller cells could not be hit or told apart, so the grid grows taller instead. */
const MIN_PITCH = 9;
const MAX_PITCH = 60;

export interface Layout {
  readonly cells: number;
  readonly columns: number;
  /** From one cell to the next. */
  readonly pitch: number;
  readonly height: number;
}

/** The largest cells that fit. Rows hold a multiple of five or ten where they can, so that ids are easy to find. */
export function layOut(cells: number, width: number): Layout {
  for (let pitch = Math.max(MIN_PITCH, Math.min(MAX_PITCH, width)); ; pitch--) {
    const room = Math.max(1, Math.floor(width / pitch));
    const columns = room < 5 ? room : room - (room % 5);
    const height = Math.ceil(cells / columns) * pitch;
    if (height <= WANTED_HEIGHT || pitch === MIN_PITCH) return { cells, columns, pitch, height };
  }
}

export function cornerOf({ columns, pitch }: Layout, cell: number): [number, number] {
  return [(cell % columns) * pitch, Math.floor(cell / columns) * pitch];
}

export function cellAt({ cells, columns, pitch }: Layout, x: number, y: number): number | undefined {
  const column = Math.floor(x / pitch);
  const cell = Math.floor(y / pitch) * columns + column;
  return x >= 0 && y >= 0 && column < columns && cell < cells ? cell : undefined;
}

/** Where a key takes the cursor; undefined for a key that does not move it. */
export function moveByKey({ cells, columns }: Layout, cell: number, key: string): number | undefined {
  const targets: Record<string, number | undefined> = {
    ArrowLeft: cell - 1,
    ArrowRight: cell + 1,
    ArrowUp: cell - columns,
    ArrowDown: cell + columns,
    Home: 0,
    End: cells - 1,
  };
  const target = targets[key];
  return target === undefined || (target >= 0 && target < cells) ? target : cell;
}
