// The net's picture, in step with the source.

import type { NetChoice, NetView, Nodes } from "../protocol";
import { attributeAt, button, element, numbersAt, onKeys, picture, scrollWithin, Slot } from "./dom";

/** Fitting stops here, where names can still be read. */
const SMALLEST_FIT = 0.6;
/** Parts stand side by side for as long as they fit at this scale. */
const PACKED_SCALE = 0.8;
const ZOOM_STEP = 1.25;
const NODES = ".place, .transition, .instance";
const MARGIN = { x: 24, y: 24 };

export class NetSection {
  private readonly caption = element("h2");
  private readonly viewport = new Slot(element("div", { class: "viewport" }));
  private readonly expand = button("Expand", { title: "Draw every member of the families and instances" }, () => {
    this.choose({ expanded: !this.choice.expanded });
  });
  readonly root = element(
    "section",
    { id: "net" },
    element(
      "div",
      { class: "heading" },
      this.caption,
      element(
        "div",
        { class: "controls" },
        this.expand,
        button("−", { "aria-label": "Zoom out" }, () => this.zoomTo(this.scale() / ZOOM_STEP)),
        button("+", { "aria-label": "Zoom in" }, () => this.zoomTo(this.scale() * ZOOM_STEP)),
        button("Fit", {}, () => this.zoomTo(this.fittingScale())),
      ),
    ),
    this.viewport.root,
  );

  private choice: Omit<NetChoice, "netWidth"> = { expanded: false, toggled: [] };
  private zoom: number | undefined;
  private selected: Nodes = { places: [], transitions: [] };

  /** `activate` is told of a click or Enter, and whether it asks for the source to get the focus. */
  constructor(
    activate: (nodes: Nodes, focus: boolean) => void,
    private readonly refresh: () => void,
  ) {
    const { root } = this.viewport;
    const hit = ({ target }: Event, focus: boolean) => {
      const [instance, { toggled }] = [attributeAt(target, "data-instance"), this.choice];
      if (instance !== undefined) {
        const others = toggled.filter((key) => key !== instance);
        this.choose({ toggled: others.length < toggled.length ? others : [...toggled, instance] });
      } else if (!this.root.closest(".stale")) {
        activate({ places: numbersAt(target, "data-place"), transitions: numbersAt(target, "data-transition") }, focus);
      }
    };
    root.addEventListener("click", (event) => hit(event, event.detail > 1));
    onKeys(root, {
      Enter: (event) => hit(event, event.shiftKey),
      ArrowLeft: () => this.moveFocus(-1, 0),
      ArrowRight: () => this.moveFocus(1, 0),
      ArrowUp: () => this.moveFocus(0, -1),
      ArrowDown: () => this.moveFocus(0, 1),
    });
    new ResizeObserver(() => this.resize()).observe(root);
  }

  /** What the server needs to know to draw the net. */
  get request(): NetChoice {
    return { ...this.choice, netWidth: this.root.clientWidth / PACKED_SCALE };
  }

  reset(): void {
    this.choice = { expanded: false, toggled: [] };
    this.zoom = undefined;
    this.selected = { places: [], transitions: [] };
    this.show({ svg: null, caption: "", canFold: false });
  }

  /** While the file has an error, the last picture stays, dimmed. */
  show(net: NetView | null): void {
    this.root.classList.toggle("stale", !net);
    this.caption.textContent = net?.caption ?? "Out of date: the file has errors";
    this.expand.hidden = !net?.canFold;
    this.expand.setAttribute("aria-pressed", String(this.choice.expanded));
    if (net && this.viewport.show(net.svg, () => [net.svg !== null && withFocusableNodes(picture(net.svg))])) {
      this.resize();
      this.markSelected();
      scrollWithin(this.viewport.root, this.viewport.root.querySelector(".fired"), MARGIN);
    }
  }

  select(nodes: Nodes): void {
    this.selected = nodes;
    this.markSelected();
    scrollWithin(this.viewport.root, this.viewport.root.querySelector(".selected"), MARGIN);
  }

  private choose(choice: Partial<NetChoice>): void {
    this.choice = { ...this.choice, ...choice };
    this.zoom = undefined;
    this.refresh();
  }

  private nodes(): SVGGElement[] {
    return [...this.viewport.root.querySelectorAll<SVGGElement>(NODES)];
  }

  private markSelected(): void {
    const [places, transitions] = [new Set(this.selected.places), new Set(this.selected.transitions)];
    for (const node of this.nodes()) {
      const has = (attribute: string, chosen: Set<number>) => numbersAt(node, attribute).some((at) => chosen.has(at));
      const isSelected =
        has("data-place", places) || has("data-transition", transitions) || has("data-holds", transitions);
      node.classList.toggle("selected", isSelected);
    }
  }

  /** Goes to the nearest node in that direction, preferring those straight ahead. */
  private moveFocus(dx: number, dy: number): void {
    const centre = (node: Element | null) => {
      const box = node?.querySelector(".shape")?.getBoundingClientRect() ?? new DOMRect();
      return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    };
    const from = centre(document.activeElement);
    let best: { node: SVGGElement; cost: number } | undefined;
    for (const node of this.nodes()) {
      const { x, y } = centre(node);
      const ahead = (x - from.x) * dx + (y - from.y) * dy;
      const cost = ahead + 2 * Math.abs((x - from.x) * dy + (y - from.y) * dx);
      if (ahead > 1 && cost < (best?.cost ?? Infinity)) {
        best = { node, cost };
      }
    }
    if (best) {
      this.viewport.root.querySelector('[tabindex="0"]')?.setAttribute("tabindex", "-1");
      best.node.setAttribute("tabindex", "0");
      best.node.focus();
    }
  }

  private drawing(): SVGSVGElement | null {
    return this.viewport.root.querySelector("svg");
  }

  private fittingScale(): number {
    const size = this.drawing()?.viewBox.baseVal;
    const { offsetWidth, offsetHeight } = this.viewport.root;
    return size ? Math.min((offsetWidth - 2) / size.width, (offsetHeight - 2) / size.height, 1.15) : 1;
  }

  private scale(): number {
    return this.zoom ?? Math.max(this.fittingScale(), SMALLEST_FIT);
  }

  private zoomTo(scale: number): void {
    this.zoom = Math.min(Math.max(scale, 0.02), 4);
    this.resize();
  }

  private resize(): void {
    const drawing = this.drawing();
    drawing?.setAttribute("width", String(drawing.viewBox.baseVal.width * this.scale()));
    drawing?.setAttribute("height", String(drawing.viewBox.baseVal.height * this.scale()));
  }
}

/** Tab stops once in the picture, and arrow keys move on from there. */
function withFocusableNodes(drawing: Element): Element {
  drawing.querySelectorAll(NODES).forEach((node, index) => {
    node.setAttribute("role", "button");
    node.setAttribute("data-key", String(index));
    node.setAttribute("tabindex", index === 0 ? "0" : "-1");
  });
  return drawing;
}
