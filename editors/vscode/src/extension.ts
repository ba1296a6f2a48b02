// Wires the server, the panel and the commands together. Features live in the server.

import * as vscode from "vscode";
import { importModel, newModel, saveTrace } from "./files";
import { Panel } from "./panel";
import { type FileChange, messageOf } from "./protocol";
import { Server, showError } from "./server";
import { Testing } from "./testing";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server: Server = new Server(context.extensionPath, (command, argument) =>
    reportingErrors(() =>
      command === "pitpn.saveTrace"
        ? saveTrace(server, argument as { uri: string })
        : server.execute(command, argument),
    ),
  );
  const panel = new Panel(context.extensionUri, server);
  context.subscriptions.push(
    server,
    panel,
    new Testing(server),
    ...registerCommands(context, server, panel),
    ...connectPanel(server, panel),
    ...trackContextKeys(server, panel),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("pitpn.server.path")) {
        server.restart();
      } else if (event.affectsConfiguration("pitpn")) {
        void server.announceSettings();
      }
    }),
  );
  running = server;
  server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function registerCommands(context: vscode.ExtensionContext, server: Server, panel: Panel): vscode.Disposable[] {
  const onModel = (act: (uri: string) => unknown) => (clicked?: unknown) => {
    const uri =
      clicked instanceof vscode.Uri && clicked.scheme !== "webview-panel" ? clicked.toString() : activeModel(panel);
    return uri === undefined ? showError("Open a .pitpn file first.") : act(uri);
  };
  const forward = (command: string) => onModel((uri) => server.execute(command, { uri }));
  const commands: Record<string, (argument?: unknown) => unknown> = {
    newModel: () => newModel(context.extensionUri, "first-model.pitpn"),
    newTaskTable: async () => panel.show(await newModel(context.extensionUri, "task-table.pitpn")),
    import: (clicked) => importModel(server, clicked instanceof vscode.Uri ? clicked : undefined),
    showPanel: onModel((uri) => panel.show(uri)),
    runAll: forward("pitpn.runAll"),
    stop: forward("pitpn.stop"),
    nextStep: forward("pitpn.nextStep"),
    previousStep: forward("pitpn.previousStep"),
    closeTrace: forward("pitpn.closeTrace"),
    saveTrace: onModel((uri) => saveTrace(server, { uri })),
    restartServer: () => server.restart(),
  };
  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`pitpn.editor.${name}`, (argument?: unknown) =>
      reportingErrors(() => run(argument)),
    ),
  );
}

function connectPanel(server: Server, panel: Panel): vscode.Disposable[] {
  return [
    server.onPanelWanted(({ uri, query }) => panel.show(uri, query)),
    server.onDidChange((change) => panel.refresh(change)),
    server.onDidStart(() => panel.refresh()),
    vscode.workspace.onDidCloseTextDocument(() => panel.refresh()),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => panel.followCursor(textEditor)),
    vscode.window.onDidChangeActiveTextEditor((editor) => {
      if (isModel(editor)) {
        panel.follow(editor.document.uri.toString());
      }
    }),
  ];
}

/** Keys and menus depend on whether the active model has a trace open or a query running. */
function trackContextKeys(server: Server, panel: Panel): vscode.Disposable[] {
  const files = new Map<string | undefined, FileChange>();
  const update = () => {
    const file = files.get(activeModel(panel));
    void vscode.commands.executeCommand("setContext", "pitpn.traceOpen", Boolean(file?.trace));
    void vscode.commands.executeCommand("setContext", "pitpn.running", Boolean(file?.running));
  };
  return [
    server.onDidChange((change) => {
      files.set(change.uri, change);
      update();
    }),
    server.onDidStart(() => {
      files.clear();
      update();
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => files.delete(uri.toString())),
    vscode.window.onDidChangeActiveTextEditor(update),
  ];
}

function activeModel(panel: Panel): string | undefined {
  const editor = vscode.window.activeTextEditor;
  return isModel(editor) ? editor.document.uri.toString() : panel.activeUri;
}

function isModel(editor: vscode.TextEditor | undefined): editor is vscode.TextEditor {
  return editor?.document.languageId === "pitpn" && ["file", "untitled"].includes(editor.document.uri.scheme);
}

async function reportingErrors(act: () => unknown): Promise<unknown> {
  try {
    return await act();
  } catch (error) {
    void showError(messageOf(error));
    return undefined;
  }
}
