// The query on show: its result, which stays in view, and those of its family.

import type { QueryView, View } from "../protocol";
import { button, element, scrollWithin, select, Slot } from "./dom";

const STATUS: Record<QueryView["status"], string> = {
  notRun: "not run",
  running: "running…",
  current: "current",
  outOfDate: "out of date",
};

export class AnswerSection {
  private readonly header = new Slot(element("div", { class: "controls" }));
  private readonly summary = new Slot(element("div", { role: "status" }));
  readonly root = element("section", { id: "answer" }, this.header.root, this.summary.root);
  private readonly members = new Slot(element("section", { id: "family" }));
  readonly family = this.members.root;

  constructor(
    private readonly choose: (query: string) => void,
    private readonly execute: (command: "pitpn.run" | "pitpn.stop", query: string) => void,
  ) {}

  show({ query, queries }: View, isHidden: boolean): void {
    this.root.classList.toggle("stale", query?.status === "outOfDate");
    this.root.hidden = isHidden;
    this.family.hidden = isHidden || !query?.family.length;
    this.header.show([queries, query?.name, query?.status], () => (query ? this.buildHeader(query, queries) : []));
    this.summary.show([query?.summary, query?.notes], () => [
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
    if (this.members.show([query?.name, query?.family], () => (query ? this.buildFamily(query) : []))) {
      scrollWithin(this.family, this.family.querySelector("[aria-pressed=true]"), { x: 0, y: 4 });
    }
  }

  private buildHeader({ name, status }: QueryView, queries: string[]): HTMLElement[] {
    const options = queries.map((query): [string, string] => [query, query]);
    const [label, command] = status === "running" ? (["Stop", "pitpn.stop"] as const) : (["Run", "pitpn.run"] as const);
    return [
      element("label", {}, "Query", select("Query", options, name, this.choose)),
      button(label, { "data-key": "run" }, () => this.execute(command, name)),
      element("span", { class: `status ${status}` }, STATUS[status]),
    ];
  }

  private buildFamily({ name: shown, family }: QueryView): HTMLElement[] {
    return family.map(({ name, summary }) => {
      const attributes = { "aria-pressed": String(name === shown), title: `${name}: ${summary}` };
      const member = button(name, attributes, () => this.choose(name));
      member.append(" ", element("span", { class: "verdict" }, ...colouredParts(summary)));
      return member;
    });
  }
}

/** Each part of a summary, in the colour of the verdict that it starts with. */
function colouredParts(summary: string): HTMLElement[] {
  return summary.split(" · ").map((part) => element("span", { class: /^(holds|fails)\b/.exec(part)?.[0] }, part));
}
