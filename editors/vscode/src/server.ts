// The language server's life: start, restart, commands and notifications.

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  LanguageClient,
  State,
} from "vscode-languageclient/node";
import { findServer, startIn } from "./executable";
import { type FileChange, messageOf, type PanelWanted } from "./protocol";

/** Runs a server command for a lens. */
export type CommandHandler = (command: string, argument: unknown) => Promise<unknown>;

export class Server implements vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<FileChange>();
  private readonly panelRequests = new vscode.EventEmitter<PanelWanted>();
  private readonly starts = new vscode.EventEmitter<void>();
  private readonly log = vscode.window.createOutputChannel("pitpn", { log: true });
  private readonly status = vscode.languages.createLanguageStatusItem("pitpn.server", "pitpn");
  private client: Promise<LanguageClient | undefined> = Promise.resolve(undefined);

  readonly onDidChange = this.changes.event;
  readonly onPanelWanted = this.panelRequests.event;
  /** Also fires when the server is back after a crash, with all its results lost. */
  readonly onDidStart = this.starts.event;

  constructor(
    private readonly extensionPath: string,
    private readonly onLens: CommandHandler,
  ) {
    this.status.name = "pitpn server";
    this.status.command = { title: "Restart", command: "pitpn.editor.restartServer" };
  }

  /** Starts the server, after stopping the one that runs. */
  restart(): void {
    this.client = this.stop().then(() => this.start());
  }

  async stop(): Promise<void> {
    const client = await this.client;
    // A server that does not answer in time is killed, which is all that is wanted here.
    await client?.dispose().catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  /** Rejects with a sentence for the user. */
  async execute<Result>(command: string, argument: unknown): Promise<Result> {
    const client = await this.client;
    if (!client || client.state === State.Stopped) {
      throw new Error('The pitpn server is not running. Try the command "pitpn: Restart Server".');
    }
    return (await client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] })) as Result;
  }

  /** Makes the server ask for its settings again. */
  async announceSettings(): Promise<void> {
    const client = await this.client;
    if (client?.isRunning()) {
      await client.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
    }
  }

  dispose(): void {
    vscode.Disposable.from(this.changes, this.panelRequests, this.starts, this.status, this.log).dispose();
  }

  private async start(): Promise<LanguageClient | undefined> {
    try {
      const command = await findServer(this.extensionPath);
      this.status.detail = command;
      const client = this.createClient(command);
      await client.start();
      return client;
    } catch (error) {
      void this.explain(messageOf(error));
      return undefined;
    }
  }

  // The client's own error handler restarts a crashed server, unless it keeps crashing.
  private createClient(command: string): LanguageClient {
    const client = new LanguageClient(
      "pitpn",
      "pitpn",
      { command, args: ["lsp", "--stdio"], options: startIn(this.extensionPath) },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "pitpn" })),
        outputChannel: this.log,
        initializationOptions: () => ({
          ...vscode.workspace.getConfiguration().get<object>("pitpn"),
          panel: true,
          trusted: vscode.workspace.isTrusted,
        }),
        middleware: { executeCommand: (name, args) => this.onLens(name, args[0]) },
      },
    );
    client.onNotification("pitpn/didChange", (change: FileChange) => this.changes.fire(change));
    client.onNotification("pitpn/showPanel", (wanted: PanelWanted) => this.panelRequests.fire(wanted));
    client.onDidChangeState(({ newState }) => {
      this.showStatus(newState === State.Running || newState === State.Starting);
      if (newState === State.Running) {
        this.starts.fire();
      }
    });
    return client;
  }

  private showStatus(isUp: boolean): void {
    this.status.text = isUp ? "Server running" : "Server not running";
    this.status.severity = isUp ? vscode.LanguageStatusSeverity.Information : vscode.LanguageStatusSeverity.Error;
  }

  private async explain(problem: string): Promise<void> {
    this.log.error(problem);
    this.showStatus(false);
    const choice = await showError(problem, "Open Settings", "Try Again");
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "pitpn.server.path");
    } else if (choice === "Try Again") {
      this.restart();
    }
  }
}

/** A notification turns `[text](target)` into a link, so that is broken up: names stay text. */
export function showError(message: string, ...buttons: string[]): Thenable<string | undefined> {
  return vscode.window.showErrorMessage(message.replaceAll("](", "]\u200b("), ...buttons);
}
