// The list of all signals, with its search box.
import { button, element } from './dom.js';
import { Group, type Signal } from './model.js';
import type { View } from './view.js';

const MOST_LISTED = 300;

export function signalTree(root: Group, view: View): { panel: HTMLElement; search: HTMLInputElement } {
  const list = element('div', { className: 'list' });
  const search = element('input', {
    type: 'search',
    placeholder: 'Search signals ( / )',
    ariaLabel: 'Search signals',
  });
  const everything = (group: Group): (Group | Signal)[] =>
    group.children.flatMap((child) => (child instanceof Group ? [child, ...everything(child)] : child));
  const all = everything(root);

  const item = (trace: Group | Signal, label: string): HTMLElement => {
    const note =
      trace instanceof Group
        ? trace.handshake
          ? 'stream'
          : ''
        : trace.data.kind === 'bits'
          ? trace.data.width > 1
            ? String(trace.data.width)
            : ''
          : trace.data.kind;
    const made = button('', `Add ${trace.path}`, () => view.add([trace]), 'item');
    made.append(element('span', {}, label), element('small', {}, note));
    return made;
  };
  const limited = (items: HTMLElement[], total: number): HTMLElement[] =>
    total > items.length
      ? [...items, element('p', {}, `${total - items.length} more. Search to narrow them down.`)]
      : items;

  const branches = ({ children }: Group): HTMLElement[] =>
    limited(
      children.slice(0, MOST_LISTED).map((child) => {
        if (!(child instanceof Group)) return item(child, child.name);
        const add = button(
          '+',
          `Add ${child.path}`,
          () => view.add(child.handshake || child.signals.length <= 8 ? [child] : child.children),
          'add',
        );
        add.addEventListener('click', (event) => event.preventDefault());
        const scope = element(
          'details',
          {},
          element(
            'summary',
            {},
            element('span', {}, child.name),
            element('small', {}, child.handshake ? 'stream' : ''),
            add,
          ),
        );
        scope.addEventListener('toggle', () => scope.append(...branches(child)), { once: true });
        return scope;
      }),
      children.length,
    );

  const matches = (): (Group | Signal)[] => {
    const words = search.value.toLowerCase().split(/[\s*]+/);
    return all.filter(
      (trace) =>
        (!(trace instanceof Group) || trace.handshake !== undefined) &&
        words.every((word) => trace.path.toLowerCase().includes(word)),
    );
  };
  const refresh = (): void => {
    if (search.value.trim() === '') return list.replaceChildren(...branches(root));
    const found = matches();
    const items = found.slice(0, MOST_LISTED).map((trace) => item(trace, trace.path));
    list.replaceChildren(
      element(
        'p',
        {},
        found.length === 0
          ? 'No signal matches.'
          : `Enter adds ${found.length === 1 ? 'it' : `all ${found.length}`}.`,
      ),
      ...limited(items, found.length),
    );
  };
  search.oninput = refresh;
  search.onkeydown = ({ key }) => {
    if (key === 'Enter' && search.value.trim() !== '') view.add(matches());
    if (key === 'Enter' || key === 'Escape') search.blur();
  };
  refresh();
  return { panel: element('nav', {}, search, list), search };
}
