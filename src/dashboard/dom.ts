// Everything reaches the page through these, as text nodes. No string is ever parsed as markup.

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element as Kind;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** Leaves unchanged text alone, so that a selection stays and a screen reader does not repeat it. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Replaces only the children that differ, so that the others keep focus and selection. */
export function setChildren(parent: HTMLElement, children: readonly HTMLElement[]): void {
  children.forEach((child, i) => {
    const old = parent.children.item(i);
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
}

/** Keeps the choice if it is still offered. */
export function setOptions(select: HTMLSelectElement, names: readonly string[]): void {
  const chosen = select.value;
  setChildren(
    select,
    names.map((name) => new Option(name, name)),
  );
  if (select.value !== chosen && names.includes(chosen)) select.value = chosen;
}

export function showNote(note: HTMLElement, text: string, isError = false): void {
  note.classList.toggle('bad', isError);
  setText(note, text);
}

/** Does what the user asked for, and says in `note` how it went. */
export async function report(note: HTMLElement, action: () => Promise<string>): Promise<void> {
  try {
    showNote(note, await action());
  } catch (error) {
    showNote(note, (error as Error).message, true);
  }
}

export function onSubmit(form: HTMLElement, submit: () => void): void {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    submit();
  });
}
