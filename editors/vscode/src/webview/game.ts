// The token game. The page keeps the moves, and the server plays them.

import type { Choice, GameChoice, GameView, Move } from "../protocol";
import { button, element, select, Slot, valuesForm } from "./dom";

export class GameSection {
  private readonly setup = new Slot();
  private readonly play = new Slot();
  private readonly problem = element("p", { class: "problem", role: "alert" });
  readonly root = element("section", { id: "game" }, this.setup.root, this.play.root, this.problem);

  request: GameChoice = { moves: [] };
  private game: GameView | null = null;
  /** The moves that `game` answers. A second click before the answer repeats the first. */
  private played: Move[] = [];
  private delay = "1";

  constructor(private readonly refresh: () => void) {}

  reset(): void {
    this.request = { moves: [] };
  }

  /** Fires the first of these that can be next, as soon as it can be. Returns whether there is one. */
  fire(transitions: number[]): boolean {
    const choice = this.game?.state?.choices.find(({ index, delay }) => delay !== null && transitions.includes(index));
    if (choice?.delay) {
      this.move({ delay: choice.delay, fire: choice.name });
    }
    return Boolean(choice?.delay);
  }

  show(game: GameView | null, asked: GameChoice | undefined): void {
    this.game = game;
    this.played = asked?.moves.slice(0, game?.accepted) ?? [];
    this.root.hidden = !asked;
    this.problem.textContent = game ? game.error : "The game goes on when the file has no errors.";
    this.setup.show([game?.values, game?.strategies, asked?.strategy], () => (game ? [this.buildSetup(game)] : []));
    const state = game?.state;
    this.play.show([state, this.played.length], () => (state ? this.buildPlay(state) : []));
  }

  private change(request: Partial<GameChoice>): void {
    this.request = { ...this.request, ...request };
    this.refresh();
  }

  private move(move: Move): void {
    // The server's suggestion follows the results, and must not change under a game.
    const values = Object.fromEntries(this.game?.values.map(({ name, value }) => [name, value]) ?? []);
    this.change({ values, moves: [...this.played, move] });
  }

  private buildSetup({ values, strategies }: GameView): HTMLElement {
    const form = valuesForm(values, "Restart", (chosen) => this.change({ values: chosen, moves: [] }));
    if (strategies.length > 0) {
      const options = strategies.map((name): [string, string] => [name, `under ${name}`]);
      const choose = (name: string) => this.change({ strategy: name || undefined, moves: [] });
      form.prepend(select("Strategy", [["", "no strategy"], ...options], this.request.strategy ?? "", choose));
    }
    return form;
  }

  private buildPlay({ time, delays, choices }: NonNullable<GameView["state"]>): HTMLElement[] {
    const undo = button("Undo", { disabled: this.played.length === 0 }, () =>
      this.change({ moves: this.played.slice(0, -1) }),
    );
    const wait = valuesForm([{ name: "delay", value: this.delay }], "Wait", ({ delay = "" }) => {
      this.delay = delay;
      this.move({ delay });
    });
    wait.append(element("span", { class: "hint" }, "allowed: ", element("code", {}, delays)));
    return [
      element("div", { class: "heading" }, element("h2", { role: "status" }, `Time ${time}`), undo),
      wait,
      choices.length === 0
        ? element("p", { class: "hint" }, "No transition is enabled.")
        : element(
            "table",
            { class: "choices" },
            element("tbody", {}, ...choices.map((choice) => this.buildChoice(choice))),
          ),
    ];
  }

  private buildChoice({ index, name, clock, delay, obstacle }: Choice): HTMLElement {
    const label = delay === "0" ? "Fire" : `Wait ${delay ?? ""} and fire`;
    const attributes = { class: "primary", "data-key": `fire ${name}`, "aria-label": `${label} ${name}` };
    const fire = () => this.fire([index]);
    return element(
      "tr",
      {},
      element("td", {}, name),
      element("td", { class: "effect" }, clock),
      element("td", { class: "action" }, delay === null ? obstacle : button(label, attributes, fire)),
    );
  }
}
