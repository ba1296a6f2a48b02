// The region's plot, its axes, and probing a point of it.

import { messageOf, type PlotChoice, type Probe, type RegionView, type Values, type View } from "../protocol";
import { element, onKeys, picture, select, Slot, valuesForm } from "./dom";
import { request } from "./host";

const KEY_STEP = 8;

export class RegionSection {
  private readonly plot = new Slot(
    element("div", {
      class: "plot",
      tabindex: 0,
      role: "application",
      "aria-label": "Region. Arrow keys move, Enter probes.",
    }),
  );
  private readonly sight = element("div", { class: "sight" });
  private readonly controls = new Slot();
  private readonly outcome = new Slot(element("p", { class: "probe", role: "status" }));
  readonly root = element("section", { id: "region" }, this.plot.root, this.controls.root, this.outcome.root);

  private choice: PlotChoice = {};
  private probed: Probe | undefined;
  private view: View | undefined;
  private aim: DOMPoint | undefined;
  private probes = 0;

  constructor(
    private readonly width: () => number,
    private readonly refresh: () => void,
  ) {
    this.plot.root.addEventListener("click", (event) => {
      const corner = this.plot.root.getBoundingClientRect();
      if (event.target instanceof Element && event.target.matches(".plot-area")) {
        this.aim = new DOMPoint(event.clientX - corner.left, event.clientY - corner.top);
        this.probeAim();
      }
    });
    this.plot.root.addEventListener("focus", () => this.moveAim(0, 0));
    onKeys(this.plot.root, {
      ArrowLeft: () => this.moveAim(-KEY_STEP, 0),
      ArrowRight: () => this.moveAim(KEY_STEP, 0),
      ArrowUp: () => this.moveAim(0, -KEY_STEP),
      ArrowDown: () => this.moveAim(0, KEY_STEP),
      Enter: () => this.probeAim(),
    });
  }

  /** What the server needs to know to draw the plot. */
  get request(): PlotChoice & { marker?: Values } {
    return { ...this.choice, marker: this.probed?.values };
  }

  reset(): void {
    this.choice = {};
    this.forgetProbe();
  }

  forgetProbe(): void {
    this.probes++;
    this.probed = undefined;
    this.say("", "");
  }

  show(view: View): void {
    if (this.probed && this.probed.version !== view.version) {
      this.forgetProbe();
      this.refresh();
    }
    this.view = view;
    const { region } = view;
    this.root.hidden = !region;
    if (region) {
      this.root.classList.toggle("stale", region.isStale);
      this.plot.show(region.svg, () => [picture(region.svg), this.sight]);
      this.controls.show([region.axes, region.values], () => this.buildControls(region));
    }
  }

  private buildControls({ axes, values }: RegionView): HTMLElement[] {
    const form = valuesForm(values, "Probe", (at) => {
      this.choice = { axes, at };
      void this.probe();
    });
    form.append(element("span", { class: "hint" }, "or click the plot"));
    if (values.length < 2) {
      return [form];
    }
    const names = values.map(({ name }): [string, string] => [name, name]);
    const [across = "", up = ""] = axes;
    const choose = (...chosen: string[]) => {
      this.choice = { ...this.choice, axes: chosen.filter((name) => name !== "") };
      this.refresh();
    };
    const horizontal = select("Horizontal axis", names, across, (name) => choose(name, name === up ? across : up));
    const others = names.filter(([name]) => name !== across);
    const vertical = select("Vertical axis", [["", "(none)"], ...others], up, (name) => choose(across, name));
    const label = (text: string, control: HTMLElement) => element("label", {}, text, control);
    return [element("div", { class: "controls" }, label("Across", horizontal), label("Up", vertical)), form];
  }

  private moveAim(dx: number, dy: number): void {
    const area = this.plot.root.querySelector<SVGRectElement>(".plot-area")?.getBBox();
    if (area) {
      const { x, y } = this.aim ?? new DOMPoint(area.x + area.width / 2, area.y + area.height / 2);
      const clamp = (value: number, from: number, length: number) => Math.min(Math.max(value, from), from + length);
      this.aim = new DOMPoint(clamp(x + dx, area.x, area.width), clamp(y + dy, area.y, area.height));
      this.sight.style.translate = `${this.aim.x}px ${this.aim.y}px`;
    }
  }

  private probeAim(): void {
    if (this.aim) {
      this.moveAim(0, 0);
      void this.probe([this.aim.x, this.aim.y]);
    }
  }

  private async probe(point?: [number, number]): Promise<void> {
    const query = this.view?.query?.name;
    if (query === undefined) {
      return;
    }
    const ticket = ++this.probes;
    this.say("", "Checking…");
    try {
      const probed = await request("pitpn.panel.probe", { ...this.request, query, width: this.width(), point });
      if (ticket === this.probes) {
        this.probed = probed;
        this.say(probed.verdict, probed.text);
      }
    } catch (error) {
      if (ticket === this.probes) {
        this.probed = undefined;
        this.say("problem", messageOf(error));
      }
    }
    this.refresh();
  }

  private say(kind: string, text: string): void {
    this.outcome.show([kind, text], () => [text !== "" && element("span", { class: `verdict ${kind}` }, text)]);
  }
}
