// What the server, the extension and the panel say to each other. The server's side is in
// lsp/src/panel.

/** Exact numbers as text, by parameter name. */
export type Values = Record<string, string>;

/** The notification `pitpn/didChange`. */
export interface FileChange {
  uri: string;
  running: boolean;
  trace: { query: string } | null;
}

/** The notification `pitpn/showPanel`. */
export interface PanelWanted {
  uri: string;
  query: string;
}

/** How the region is plotted. */
export interface PlotChoice {
  axes?: string[];
  /** The values of the parameters that are not on an axis. */
  at?: Values;
}

/** How the net is drawn. */
export interface NetChoice {
  netWidth: number;
  /** With every member of its families and instances. */
  expanded: boolean;
  /** The boxes that the user has opened or closed. */
  toggled: string[];
}

/** In the token game: wait, then fire if a transition is named. */
export interface Move {
  delay: string;
  fire?: string;
}

export interface GameChoice {
  values?: Values;
  strategy?: string;
  moves: Move[];
}

/** The argument of `pitpn.panel.view`, but for its `uri`. */
export interface ViewRequest extends PlotChoice, NetChoice {
  query?: string;
  width: number;
  runWidth: number;
  marker?: Values;
  game?: GameChoice;
}

export interface View {
  version: number;
  queries: string[];
  query: QueryView | null;
  region: RegionView | null;
  run: RunView | null;
  game: GameView | null;
  /** Null while the file has an error. */
  net: NetView | null;
}

export interface QueryView {
  name: string;
  status: "notRun" | "running" | "current" | "outOfDate";
  summary: string;
  notes: string[];
  /** The queries of the same declaration, if there are several. */
  family: { name: string; summary: string }[];
}

export interface RegionView {
  svg: string;
  /** It is from before an edit. */
  isStale: boolean;
  axes: string[];
  values: NamedValue[];
}

export interface NamedValue {
  name: string;
  value: string;
}

export interface RunView {
  title: string;
  ending: string | null;
  svg: string;
  /** Null unless the run is open in the source. */
  step: number | null;
  lastStep: number;
  /** It explains no verdict, and cannot be opened in the source. */
  isExample?: true;
  /** It is the run of a point that the user picked. */
  isProbed?: true;
  /** It is from before an edit, so its transitions may no longer be the file's. */
  isStale?: true;
  rows: Row[];
}

export interface Row {
  number: number;
  time: string;
  event: string;
  effect: string;
  inLoop: boolean;
  transition: number | null;
}

export interface GameView {
  values: NamedValue[];
  strategies: string[];
  /** How many of the moves could be made. `error` says why the next could not. */
  accepted: number;
  error: string | null;
  state: { time: string; delays: string; choices: Choice[] } | null;
}

/** An enabled transition. */
export interface Choice {
  index: number;
  name: string;
  clock: string;
  /** A delay after which it can fire, if there is one; else `obstacle` says why not. */
  delay: string | null;
  obstacle: string | null;
}

export interface NetView {
  /** Null if the net is too large to draw here. */
  svg: string | null;
  caption: string;
  /** Whether it has families or instances. */
  canFold: boolean;
}

/** An item of the result of `pitpn.panel.tests`: a query with an `expect`. */
export interface Test {
  name: string;
  range: Record<"start" | "end", { line: number; character: number }>;
  state: "running" | "passed" | "failed" | "undecided";
  message: string;
}

/** The result of `pitpn.panel.probe`. */
export interface Probe {
  version: number;
  values: Values;
  verdict: string;
  text: string;
}

/** The result of `pitpn.panel.locate`: positions in the net. */
export interface Nodes {
  places: number[];
  transitions: number[];
}

/** The server's commands that the panel may ask for. The extension adds the file's `uri`. */
export interface PanelCommands {
  "pitpn.panel.view": [ViewRequest, View];
  "pitpn.panel.probe": [
    PlotChoice & { query: string; width: number; marker?: Values; point?: [number, number] },
    Probe,
  ];
  "pitpn.run": [{ query: string }, unknown];
  "pitpn.stop": [{ query: string }, unknown];
  "pitpn.openTrace": [{ query: string }, unknown];
  "pitpn.goToStep": [{ step: number }, unknown];
  "pitpn.nextStep": [object, unknown];
  "pitpn.previousStep": [object, unknown];
}

export type NodeRef = { place: number } | { transition: number };

export type FromPanel =
  | { type: "ready" }
  | { type: "reveal"; node: NodeRef; focus: boolean }
  | { type: "request"; id: number; command: keyof PanelCommands; argument: object };

export type ToPanel =
  | { type: "file"; uri: string; query?: string }
  | { type: "changed"; openTrace?: string }
  | { type: "cursor"; nodes: Nodes }
  | { type: "reply"; id: number; result?: unknown; error?: string };

/** The sentence in a failure. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
