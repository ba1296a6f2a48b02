// A run: its timeline and its steps.

import type { Row, RunView } from "../protocol";
import { button, element, numbersAt, onKeys, picture, scrollWithin, Slot } from "./dom";
import { reveal } from "./host";

/** Moves through the run. `by` counts from wherever the server is, so quick keys lose no step. */
export interface Stepper {
  to(step: number): void;
  by(offset: 1 | -1): void;
}

const SHORT_RUN = 12;
const MOST_ZOOM = 256;

export class RunSection {
  private readonly heading = new Slot(element("div", { class: "heading" }));
  private readonly timeline = new Slot(
    element("div", { class: "timeline", tabindex: 0, "aria-label": "Timeline. Arrow keys step." }),
  );
  private readonly steps = new Slot(
    element("div", { class: "steps", tabindex: 0, "aria-label": "Steps. Enter shows the transition." }),
  );
  private readonly ending = element("p", { class: "hint" });
  readonly root = element("section", { id: "run" }, this.heading.root, this.timeline.root);
  /** The steps in words, which the page puts wherever it has room. */
  readonly table = element("div", { id: "steps" }, this.steps.root, this.ending);

  private run: RunView | null = null;
  private stepper: Stepper | undefined;

  /** How many times wider than the page the timeline is drawn. */
  zoom = 1;

  constructor(private readonly refresh: () => void) {
    for (const { root } of [this.timeline, this.steps]) {
      root.addEventListener("click", ({ target }) => {
        const [[step], [transition]] = [numbersAt(target, "data-step"), numbersAt(target, "data-transition")];
        if (step !== undefined) {
          this.stepper?.to(step);
        }
        this.revealTransition(transition);
      });
      onKeys(root, {
        ArrowLeft: () => this.stepper?.by(-1),
        ArrowUp: () => this.stepper?.by(-1),
        ArrowRight: () => this.stepper?.by(1),
        ArrowDown: () => this.stepper?.by(1),
        PageUp: () => this.stepper?.to(Math.max((this.run?.step ?? 0) - 25, 0)),
        PageDown: () => this.stepper?.to((this.run?.step ?? 0) + 25),
        Home: () => this.stepper?.to(0),
        End: () => this.stepper?.to(this.run?.lastStep ?? 0),
        Enter: () => this.revealTransition(this.run?.rows.find((row) => row.number === this.run?.step)?.transition),
      });
    }
    this.timeline.root.addEventListener("scroll", () => this.pinLaneNames());
  }

  /** Without a stepper, the run can only be looked at. */
  show(run: RunView | null, stepper: Stepper | undefined): void {
    const hasMoved = run?.step !== this.run?.step;
    [this.run, this.stepper] = [run, stepper];
    this.root.hidden = this.table.hidden = !run;
    if (!run) {
      return;
    }
    [this.root, this.table].forEach((part) => part.classList.toggle("stale", run.isStale === true));
    const { title, step, lastStep } = run;
    const canZoom = lastStep > SHORT_RUN || this.zoom > 1;
    this.heading.show([title, step, lastStep, Boolean(stepper), canZoom && this.zoom], () => [
      element("h2", {}, title),
      element(
        "div",
        { class: "controls" },
        ...(stepper ? this.buildButtons(step, lastStep) : []),
        ...(canZoom ? this.buildZoom() : []),
      ),
    ]);
    this.ending.textContent = run.ending;
    if (this.timeline.show(run.svg, () => [picture(run.svg)])) {
      const names = this.timeline.root.querySelector(".lane-names rect")?.getBoundingClientRect().width ?? 0;
      scrollWithin(this.timeline.root, this.timeline.root.querySelector(".cursor"), { x: names + 24, y: 0 });
      this.pinLaneNames();
    }
    const isNew = this.steps.show(run.rows, () => [
      element("table", {}, element("tbody", {}, ...run.rows.map(buildRow))),
    ]);
    if (isNew || hasMoved) {
      this.steps.root.querySelector("[aria-current]")?.removeAttribute("aria-current");
      const current = this.steps.root.querySelector(`[data-step="${step ?? ""}"]`);
      current?.setAttribute("aria-current", "step");
      scrollWithin(this.steps.root, current, { x: 0, y: 20 });
    }
  }

  private buildButtons(step: number | null, lastStep: number): HTMLElement[] {
    return step === null
      ? [button("Step through", {}, () => this.stepper?.to(0))]
      : [
          button("Previous", { disabled: step === 0 }, () => this.stepper?.by(-1)),
          button("Next", { disabled: step >= lastStep }, () => this.stepper?.by(1)),
        ];
  }

  private buildZoom(): HTMLElement[] {
    const by = (factor: number) => () => {
      this.zoom *= factor;
      this.refresh();
    };
    return [
      button("−", { "aria-label": "Narrow the timeline", disabled: this.zoom <= 1 }, by(1 / 4)),
      button("+", { "aria-label": "Widen the timeline", disabled: this.zoom >= MOST_ZOOM }, by(4)),
    ];
  }

  private revealTransition(transition: number | null | undefined): void {
    if (typeof transition === "number" && !this.root.closest(".stale")) {
      reveal({ transition });
    }
  }

  private pinLaneNames(): void {
    const { root } = this.timeline;
    root.querySelector(".lane-names")?.setAttribute("transform", `translate(${root.scrollLeft} 0)`);
  }
}

function buildRow({ number, time, event, effect, inLoop, transition }: Row): HTMLElement {
  return element(
    "tr",
    { "data-step": number, class: inLoop && "in-loop", title: inLoop && "Repeats for ever" },
    element("td", { class: "number" }, `${inLoop ? "↻ " : ""}${transition === null ? "" : number}`),
    element("td", {}, time),
    element("td", {}, transition === null ? event : element("a", { "data-transition": transition }, event)),
    element("td", { class: "effect" }, effect),
  );
}
