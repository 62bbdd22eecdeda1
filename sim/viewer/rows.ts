// The names and values beside the waves.
import { button, element } from './dom.js';
import { Group } from './model.js';
import { RULER_HEIGHT } from './painter.js';
import { ROW_HEIGHT, type Row, type View } from './view.js';

export class RowList {
  readonly panel = element('div', { className: 'rows' });
  private readonly heading = element('header');
  private cells: { row: Row; value: HTMLElement; atMarker: HTMLElement }[] = [];

  constructor(private readonly view: View) {}

  rebuild(): void {
    const { view, panel } = this;
    const { scrollTop } = panel;
    this.cells = [];
    const lines = view.visibleRows.map((row) => {
      const { trace, depth, radix, children } = row;
      const fold =
        trace instanceof Group
          ? button(
              children ? '▾' : '▸',
              `${children ? 'Fold' : 'Unfold'} ${trace.path}`,
              () => view.toggleFold(row),
              'fold',
            )
          : element('i');
      const name = element(
        'span',
        { className: 'name', title: trace.path },
        element('bdi', {}, depth > 0 ? trace.name : trace.path),
      );
      const [value, atMarker] = ['value', 'value marked'].map((className) => element('span', { className }));
      const remove = button('×', `Remove ${trace.path}`, () => view.remove(row), 'remove');
      const line = element(
        'div',
        { className: row === view.selected ? 'row selected' : 'row', draggable: true },
        fold,
        name,
        element('small', {}, radix === 'auto' ? '' : radix),
        value,
        atMarker,
        remove,
      );
      line.style.paddingLeft = `${14 * depth}px`;
      line.onclick = () => view.select(row);
      line.ondragstart = () => void (view.selected = row);
      line.ondragover = (event) => event.preventDefault();
      line.ondrop = () => view.move(row);
      this.cells.push({ row, value, atMarker });
      return line;
    });
    panel.replaceChildren(
      this.heading,
      ...lines,
      ...(lines.length === 0 ? [element('p', {}, 'Click signals on the left to add them.')] : []),
    );
    const top = view.visibleRows.indexOf(view.selected as Row) * ROW_HEIGHT;
    panel.scrollTop =
      top < 0
        ? scrollTop
        : Math.max(top + ROW_HEIGHT + RULER_HEIGHT - panel.clientHeight, Math.min(scrollTop, top));
  }

  refreshValues(): void {
    const { cursor, marker, page } = this.view;
    const { scrollTop, clientHeight } = this.panel;
    this.panel.classList.toggle('has-marker', marker !== undefined);
    this.heading.textContent = page.period === undefined ? 'time' : 'cycle';
    for (const { row, value, atMarker } of this.cells.slice(
      Math.floor(scrollTop / ROW_HEIGHT),
      Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT),
    )) {
      const text = (time: number): string => {
        const phase = row.trace instanceof Group ? row.trace.phaseAt(time) : undefined;
        return `${phase === 'transfer' ? '' : (phase ?? '')} ${row.trace.textAt(time, row.radix)}`.trim();
      };
      value.title = value.textContent = text(cursor);
      atMarker.title = atMarker.textContent = marker === undefined ? '' : text(marker);
    }
  }
}
