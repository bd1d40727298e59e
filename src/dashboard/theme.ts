import { byId, make } from './dom.ts';

const STORED_AS = 'headwater-theme';
const COLOURS = ['card', 'line', 'text', 'muted', 'accent', 'bad', 'running', 'stopped'] as const;

export type Palette = Record<(typeof COLOURS)[number], string>;

/** A canvas cannot read `light-dark()`, so an element resolves each colour for it. */
function readPalette(): Palette {
  const probe = document.body.appendChild(make('span'));
  const colours = COLOURS.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return Object.fromEntries(colours);
}

/** Light or dark: the system's, unless the user has chosen. It fires `change` when the palette is new. */
export class Theme extends EventTarget {
  palette: Palette;

  constructor() {
    super();
    const select = byId<HTMLSelectElement>('theme');
    const apply = (): Palette => {
      document.documentElement.dataset.theme = select.value;
      return readPalette();
    };
    const change = (): void => {
      this.palette = apply();
      this.dispatchEvent(new Event('change'));
    };
    select.value = localStorage.getItem(STORED_AS) ?? '';
    this.palette = apply();
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', change);
    select.addEventListener('change', () => {
      localStorage.setItem(STORED_AS, select.value);
      change();
    });
  }
}
