// The panel: it asks the server for a view whenever something changes, and shows it.

import { messageOf, type Nodes, type View, type ViewRequest } from "../protocol";
import { AnswerSection } from "./answer";
import { button, element, onKeys, Slot } from "./dom";
import { GameSection } from "./game";
import { listen, request, reveal } from "./host";
import { NetSection } from "./net";
import { RegionSection } from "./region";
import { RunSection, type Stepper } from "./run";

/** Where panel.css sets two columns. */
const WIDE = matchMedia("(min-width: 1000px)");
const TABS = ["Results", "Net", "Token game"] as const;

class Page {
  private readonly tabs = new Slot(element("nav", { role: "tablist" }));
  private readonly problem = element("p", { class: "problem", role: "alert" });
  private readonly answer = new AnswerSection(
    (query) => this.showQuery(query),
    (command, query) => this.attempt(request(command, { query })),
  );
  private readonly region = new RegionSection(
    () => this.width(),
    () => this.refresh(),
  );
  private readonly game = new GameSection(() => this.refresh());
  private readonly run = new RunSection(() => this.refresh());
  private readonly details = element("main", {}, this.game.root, this.answer.family, this.region.root, this.run.root);
  private readonly net = new NetSection(
    (nodes, focus) => this.activate(nodes, focus),
    () => this.refresh(),
  );
  private readonly aside = element("aside", {}, this.net.root);
  /** All that may scroll, under the answer. */
  private readonly content = element("div", { id: "content" }, this.details, this.aside);

  private tab: (typeof TABS)[number] = "Results";
  private uri: string | undefined;
  private query: string | undefined;
  private openTrace: string | undefined;
  private isLoading = false;
  private isBehind = false;

  start(): void {
    document.body.append(this.tabs.root, element("header", {}, this.problem, this.answer.root), this.content);
    const placeSteps = () => (WIDE.matches ? this.aside : this.run.root).append(this.run.table);
    WIDE.addEventListener("change", placeSteps);
    placeSteps();
    const moveTab = (by: number) => () => this.showTab(TABS.at((TABS.indexOf(this.tab) + by) % TABS.length) ?? "Results");
    onKeys(this.tabs.root, { ArrowLeft: moveTab(-1), ArrowRight: moveTab(1) });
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
    if (opened !== undefined && this.tab === "Net") {
      this.showTab("Results");
    }
    this.showQuery(opened ?? this.query);
  }

  private showQuery(query: string | undefined): void {
    if (query !== this.query) {
      this.query = query;
      this.region.reset();
      this.run.zoom = 1;
    }
    this.refresh();
  }

  private showTab(tab: (typeof TABS)[number]): void {
    this.tab = tab;
    document.body.dataset.tab = tab;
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
    return Math.floor(this.details.clientWidth || this.content.clientWidth) - 24;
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
    const width = this.width();
    const asked = { ...this.region.request, ...this.net.request, query, game, width, runWidth: width * this.run.zoom };
    try {
      const view = await request("pitpn.panel.view", asked);
      if (uri === this.uri && query === this.query) {
        this.problem.textContent = "";
        this.show(view, asked);
      }
    } catch (error) {
      this.problem.textContent = messageOf(error);
      document.body.classList.add("stale");
    }
  }

  private show(view: View, asked: ViewRequest): void {
    const { query, run } = view;
    this.query = query?.name ?? this.query;
    document.body.classList.remove("stale");
    this.answer.show(view, Boolean(asked.game));
    // A run that the user has opened comes first. A probe's does not, or the plot would move under the pointer.
    const runLeads = typeof run?.step === "number" && !run.isProbed;
    if (runLeads !== this.details.classList.contains("run-first")) {
      this.details.classList.toggle("run-first", runLeads);
      [this.content, this.details].forEach((part) => part.scrollTo(0, 0));
    }
    this.region.show(view);
    this.game.show(view.game, asked.game);
    const canStep = query && run && !run.isExample && !asked.game && (run.step !== null || query.status === "current");
    this.run.show(run, canStep ? this.stepper(query.name, run.step !== null) : undefined);
    this.net.show(view.net);
  }

  private activate({ places: [place], transitions }: Nodes, focus: boolean): void {
    const [transition] = transitions;
    if (place !== undefined) {
      reveal({ place }, focus);
    } else if (transition !== undefined && !(this.isPlaying() && this.game.fire(transitions))) {
      reveal({ transition }, focus);
    }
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

new Page().start();
