// The page's line to the extension.

import type { FromPanel, NodeRef, PanelCommands, ToPanel } from "../protocol";

type Reply = Extract<ToPanel, { type: "reply" }>;

const api = acquireVsCodeApi();
const waiting = new Map<number, (reply: Reply) => void>();
let nextId = 0;

function send(message: FromPanel): void {
  api.postMessage(message);
}

/** Runs one of the server's commands on the file that is shown. */
export async function request<Command extends keyof PanelCommands>(
  command: Command,
  argument: PanelCommands[Command][0],
): Promise<PanelCommands[Command][1]> {
  const id = nextId++;
  const reply = await new Promise<Reply>((answer) => {
    waiting.set(id, answer);
    send({ type: "request", id, command, argument });
  });
  if (reply.error !== undefined) {
    throw new Error(reply.error);
  }
  return reply.result;
}

/** Selects the node's declaration in the source. */
export function reveal(node: NodeRef, focus = false): void {
  send({ type: "reveal", node, focus });
}

export function listen(listener: (message: Exclude<ToPanel, Reply>) => void): void {
  window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
    if (data.type === "reply") {
      waiting.get(data.id)?.(data);
      waiting.delete(data.id);
    } else {
      listener(data);
    }
  });
  send({ type: "ready" });
}
