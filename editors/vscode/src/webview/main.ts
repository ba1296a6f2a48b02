// The panel: it asks the server for a view whenever something changes, and shows it.

import { messageOf, type QueryView, type View, type ViewRequest } from "../protocol";
import { button, element, onKeys, select, Slot } from "./dom";
import { GameSection } from "./game";
import { listen, request, reveal } from "./host";
import { NetSection } from "./net";
import { RegionSection } from "./region";
import { RunSection, type Stepper } from "./run";

/** Where panel.css sets two columns. */
const WIDE = matchMedia("(min-width: 740px)");
const TABS = ["Results", "Token game"] as const;
const STATUS: Record<QueryView["status"], string> = {
  notRun: "not run",
  running: "running…",
  current: "current",
  outOfDate: "out of date",
};

class Page {
  private readonly tabs = new Slot(element("nav", { role: "tablist" }));
  private readonly problem = element("p", { class: "problem", role: "alert" });
  private readonly header = new Slot(element("div", { class: "controls" }));
  private readonly summary = new Slot(element("div", { role: "status" }));
  private readonly answer = element("section", { id: "answer" }, this.header.root, this.summary.root);
  private readonly region = new RegionSection(
    () => this.width(),
    () => this.refresh(),
  );
  private readonly game = new GameSection(() => this.refresh());
  private readonly run = new RunSection();
  private readonly details = element(
    "main",
    {},
    this.problem,
    this.answer,
    this.region.root,
    this.game.root,
    this.run.root,
  );
  private readonly net = new NetSection((node, focus) => {
    if (!(this.isPlaying() && "transition" in node && this.game.fire(node.transition))) {
      reveal(node, focus);
    }
  });

  private tab: (typeof TABS)[number] = "Results";
  private uri: string | undefined;
  private query: string | undefined;
  private openTrace: string | undefined;
  private isLoading = false;
  private isBehind = false;

  start(): void {
    const aside = element("aside", {}, this.net.root);
    document.body.append(this.tabs.root, this.details, aside);
    const placeSteps = () => (WIDE.matches ? aside : this.run.root).append(this.run.table);
    WIDE.addEventListener("change", placeSteps);
    placeSteps();
    const otherTab = () => this.showTab(this.isPlaying() ? "Results" : "Token game");
    onKeys(this.tabs.root, { ArrowLeft: otherTab, ArrowRight: otherTab });
    this.showTab("Results");
    window.addEventListener("resize", () => this.refresh());
    listen((message) => {
      if (message.type === "cursor") {
        this.net.select(message.nodes);
      } else if (message.type === "file") {
        this.showFile(message.uri, message.query);
      } else {
        this.followTrace(message.openTrace);
      }
    });
  }

  private showFile(uri: string, query: string | undefined): void {
    if (uri !== this.uri) {
      [this.uri, this.query] = [uri, undefined];
      [this.region, this.game, this.net].forEach((section) => section.reset());
    }
    this.showQuery(query ?? this.query);
    if (query !== undefined) {
      this.showTab("Results");
    }
  }

  /** A trace that is opened in the source brings its query up here. */
  private followTrace(openTrace: string | undefined): void {
    const opened = openTrace === this.openTrace ? undefined : openTrace;
    this.openTrace = openTrace;
    this.showQuery(opened ?? this.query);
  }

  private showQuery(query: string | undefined): void {
    if (query !== this.query) {
      this.query = query;
      this.region.reset();
    }
    this.refresh();
  }

  private showTab(tab: (typeof TABS)[number]): void {
    this.tab = tab;
    this.tabs.show(tab, () =>
      TABS.map((name) => {
        const isShown = name === tab;
        const state = { "aria-selected": String(isShown), tabindex: isShown ? 0 : -1, "data-key": isShown && "tab" };
        return button(name, { role: "tab", ...state }, () => this.showTab(name));
      }),
    );
    this.refresh();
  }

  private isPlaying(): boolean {
    return this.tab === "Token game";
  }

  private width(): number {
    return Math.floor(this.details.clientWidth) - 24;
  }

  /** At most one request is under way, and one more follows it if anything changed meanwhile. */
  private refresh(): void {
    this.isBehind = this.isLoading;
    if (!this.isLoading && this.uri !== undefined) {
      this.isLoading = true;
      void this.load().finally(() => {
        this.isLoading = false;
        if (this.isBehind) {
          this.refresh();
        }
      });
    }
  }

  private async load(): Promise<void> {
    const { uri, query } = this;
    const game = this.isPlaying() ? this.game.request : undefined;
    const asked = { ...this.region.request, query, game, width: this.width(), netWidth: this.net.width };
    try {
      const view = await request("pitpn.panel.view", asked);
      if (uri === this.uri && query === this.query) {
        this.problem.textContent = "";
        this.show(view, asked);
      }
    } catch (error) {
      this.problem.textContent = messageOf(error);
      [this.details, this.net.root, this.run.table].forEach((part) => part.classList.add("stale"));
    }
  }

  private show(view: View, asked: ViewRequest): void {
    const { query, queries, run } = view;
    this.query = query?.name ?? this.query;
    this.details.classList.remove("stale");
    this.answer.classList.toggle("stale", query?.status === "outOfDate");
    this.answer.hidden = Boolean(asked.game);
    this.header.show([queries, query?.name, query?.status], () => (query ? this.buildHeader(query, queries) : []));
    this.summary.show(query, () => [
      query
        ? element("p", { class: "summary verdict" }, ...colouredParts(query.summary))
        : element(
            "p",
            { class: "hint" },
            "The file has no query yet. Try ",
            element("code", {}, "query safe: AG bounded(1)"),
          ),
      ...(query?.notes ?? []).map((note) => element("p", { class: "hint" }, note)),
    ]);
    this.region.show(view);
    this.game.show(view.game, asked.game);
    const canStep = query && run && !run.isExample && !asked.game && (run.step !== null || query.status === "current");
    this.run.show(run, canStep ? this.stepper(query.name, run.step !== null) : undefined);
    this.net.show(view.net);
  }

  private buildHeader({ name, status }: QueryView, queries: string[]): HTMLElement[] {
    const options = queries.map((query): [string, string] => [query, query]);
    const [label, command] = status === "running" ? (["Stop", "pitpn.stop"] as const) : (["Run", "pitpn.run"] as const);
    return [
      element(
        "label",
        {},
        "Query",
        select("Query", options, name, (query) => this.showQuery(query)),
      ),
      button(label, { "data-key": "run" }, () => this.attempt(request(command, { query: name }))),
      element("span", { class: `status ${status}` }, STATUS[status]),
    ];
  }

  private stepper(query: string, isOpen: boolean): Stepper {
    const goTo = async (step: number) => {
      if (!isOpen) {
        this.region.forgetProbe();
        await request("pitpn.openTrace", { query });
      }
      await request("pitpn.goToStep", { step });
    };
    return {
      to: (step) => this.attempt(goTo(step)),
      by: (offset) =>
        this.attempt(isOpen ? request(offset > 0 ? "pitpn.nextStep" : "pitpn.previousStep", {}) : goTo(0)),
    };
  }

  private attempt(action: Promise<unknown>): void {
    action.catch((error: unknown) => (this.problem.textContent = messageOf(error)));
  }
}

/** Each part of a summary, in the colour of the verdict that it starts with. */
function colouredParts(summary: string): HTMLElement[] {
  return summary.split(" · ").map((part) => element("span", { class: /^(holds|fails)\b/.exec(part)?.[0] }, part));
}

new Page().start();
