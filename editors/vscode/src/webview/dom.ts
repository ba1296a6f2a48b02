// Builds the page. Text only ever becomes text nodes, and pictures are parsed as XML.

import type { NamedValue, Values } from "../protocol";

type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

/** `data-key` names a control, so that it keeps the focus when it is rebuilt. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const built = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) {
      built.setAttribute(name, value === true ? "" : String(value));
    }
  }
  built.append(...present(children));
  return built;
}

export function button(label: string, attributes: Attributes, act: () => void): HTMLButtonElement {
  const built = element("button", { type: "button", "data-key": label, ...attributes }, label);
  built.addEventListener("click", (event) => {
    event.stopPropagation();
    act();
  });
  return built;
}

/** `options` pairs each value with its label. */
export function select(
  label: string,
  options: [string, string][],
  chosen: string,
  choose: (value: string) => void,
): HTMLSelectElement {
  const entries = options.map(([value, text]) => element("option", { value, selected: value === chosen }, text));
  const built = element("select", { "aria-label": label, "data-key": label }, ...entries);
  built.addEventListener("change", () => choose(built.value));
  return built;
}

/** A field for each value and a button. Enter in a field presses the button. */
export function valuesForm(values: NamedValue[], action: string, submit: (values: Values) => void): HTMLElement {
  const fields = values.map(({ name, value }) => {
    const attributes = { value, "aria-label": name, "data-key": `${action} ${name}`, spellcheck: "false" };
    return { name, input: element("input", attributes) };
  });
  const send = () => submit(Object.fromEntries(fields.map(({ name, input }) => [name, input.value.trim()])));
  for (const { input } of fields) {
    onKeys(input, { Enter: send });
  }
  const labels = fields.map(({ name, input }) => element("label", {}, element("code", {}, `${name} =`), input));
  return element("div", { class: "controls" }, ...labels, button(action, {}, send));
}

export function picture(svg: string): Element {
  return document.importNode(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement, true);
}

export function onKeys(target: HTMLElement, actions: Record<string, (event: KeyboardEvent) => void>): void {
  target.addEventListener("keydown", (event) => {
    if (Object.hasOwn(actions, event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      actions[event.key]?.(event);
    }
  });
}

/** The attribute of the element that was hit, or of the nearest around it that has one. */
export function attributeAt(target: EventTarget | null, attribute: string): string | undefined {
  return (target instanceof Element ? target.closest(`[${attribute}]`)?.getAttribute(attribute) : null) ?? undefined;
}

/** Likewise, as a list of numbers. */
export function numbersAt(target: EventTarget | null, attribute: string): number[] {
  return attributeAt(target, attribute)?.split(" ").filter(Boolean).map(Number) ?? [];
}

/** Scrolls `viewport`, and nothing around it, until `target` is at least `margin` inside. */
export function scrollWithin(viewport: HTMLElement, target: Element | null, margin: { x: number; y: number }): void {
  if (target) {
    const [outer, inner] = [viewport.getBoundingClientRect(), target.getBoundingClientRect()];
    const shift = (before: number, after: number) => (before < 0 ? before : Math.max(0, Math.min(before, after)));
    viewport.scrollBy(
      shift(inner.left - outer.left - margin.x, inner.right - outer.left - viewport.clientWidth + 24),
      shift(inner.top - outer.top - margin.y, inner.bottom - outer.top - viewport.clientHeight + margin.y),
    );
  }
}

/** A part of the page that is rebuilt only when what it shows has changed. */
export class Slot {
  private shown: string | undefined;

  constructor(readonly root: HTMLElement = element("div")) {}

  /** Returns whether it was rebuilt. */
  show(data: unknown, build: () => Child[]): boolean {
    const text = JSON.stringify([data]);
    if (text === this.shown) {
      return false;
    }
    this.shown = text;
    const focused = document.activeElement;
    const hadFocus = document.hasFocus() && focused !== this.root && this.root.contains(focused);
    const key = focused?.getAttribute("data-key");
    const { scrollLeft, scrollTop } = this.root;
    this.root.replaceChildren(...present(build()));
    this.root.scrollTo(scrollLeft, scrollTop);
    if (hadFocus) {
      const controls = [...this.root.querySelectorAll<HTMLElement>("[data-key]:not(:disabled)")];
      (controls.find((control) => control.dataset.key === key) ?? controls[0])?.focus({ preventScroll: true });
    }
    return true;
  }
}

function present(children: Child[]): (Node | string)[] {
  return children.filter((child): child is Node | string => child !== false && child !== null && child !== undefined);
}
