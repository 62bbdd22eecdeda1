// Builds elements. Text always goes in as text, never as markup.

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label: string, title: string, action: () => void, className = ''): HTMLButtonElement {
  const onclick = (event: MouseEvent): void => {
    event.stopPropagation();
    action();
    // After a click, the keys should go on working the waves, not press this button again.
    if (event.detail > 0) made.blur();
  };
  const made = element('button', { title, ariaLabel: title, onclick, className }, label);
  return made;
}
