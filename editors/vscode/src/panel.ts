// The extension's side of the panel: it hosts the page and passes messages on.

import { randomBytes } from "node:crypto";
import * as path from "node:path";
import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import {
  type FileChange,
  type FromPanel,
  messageOf,
  type NodeRef,
  type Nodes,
  type PanelCommands,
  type ToPanel,
} from "./protocol";
import { type Server, showError } from "./server";

/** The page is not trusted with other commands, some of which write files. */
const ALLOWED: Record<keyof PanelCommands, true> = {
  "pitpn.panel.view": true,
  "pitpn.panel.probe": true,
  "pitpn.run": true,
  "pitpn.stop": true,
  "pitpn.openTrace": true,
  "pitpn.goToStep": true,
  "pitpn.nextStep": true,
  "pitpn.previousStep": true,
};

/** One panel, which shows the model that was last active. */
export class Panel {
  private page: vscode.WebviewPanel | undefined;
  private file: { uri: string; query?: string } | undefined;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: Server,
  ) {}

  /** The model on show, while the panel has the focus. */
  get activeUri(): string | undefined {
    return this.page?.active ? this.file?.uri : undefined;
  }

  show(uri: string, query?: string): void {
    this.page ??= this.createPage();
    this.page.reveal(undefined, true);
    this.follow(uri, query);
  }

  follow(uri: string, query?: string): void {
    this.file = { uri, query };
    if (this.page) {
      this.page.title = `Net: ${path.posix.basename(vscode.Uri.parse(uri).path)}`;
      this.post({ type: "file", ...this.file });
    }
  }

  /** Without a change, everything may have changed. */
  refresh(change?: FileChange): void {
    if (!change || change.uri === this.file?.uri) {
      this.post({ type: "changed", openTrace: change?.trace?.query });
    }
  }

  async followCursor({ document, selection }: vscode.TextEditor): Promise<void> {
    const uri = document.uri.toString();
    if (this.page?.visible && uri === this.file?.uri) {
      const position = { line: selection.active.line, character: selection.active.character };
      const nothing = (): Nodes => ({ places: [], transitions: [] });
      const nodes = await this.server.execute<Nodes>("pitpn.panel.locate", { uri, position }).catch(nothing);
      this.post({ type: "cursor", nodes });
    }
  }

  dispose(): void {
    this.page?.dispose();
  }

  private createPage(): vscode.WebviewPanel {
    const folder = (name: string) => vscode.Uri.joinPath(this.extensionUri, name);
    const page = vscode.window.createWebviewPanel(
      "pitpn.panel",
      "Net",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [folder("media"), folder("out")] },
    );
    const address = (name: string) => page.webview.asWebviewUri(folder(name)).toString();
    const nonce = randomBytes(16).toString("base64");
    page.webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${page.webview.cspSource}; script-src 'nonce-${nonce}'">
<title>pitpn</title>
<link rel="stylesheet" href="${address("media/panel.css")}">
<link rel="stylesheet" href="${address("media/pictures.css")}">
</head>
<body><script nonce="${nonce}" src="${address("out/panel.js")}"></script></body>
</html>`;
    page.webview.onDidReceiveMessage((message: FromPanel) => {
      this.receive(message).catch((error: unknown) => showError(messageOf(error)));
    });
    page.onDidDispose(() => (this.page = undefined));
    return page;
  }

  private async receive(message: FromPanel): Promise<void> {
    if (!this.file) {
      return;
    }
    const { uri, query } = this.file;
    if (message.type === "ready") {
      this.follow(uri, query);
    } else if (message.type === "reveal") {
      await this.reveal(uri, message.node, message.focus);
    } else if (Object.hasOwn(ALLOWED, message.command)) {
      const reply = await this.server.execute(message.command, { ...message.argument, uri }).then(
        (result) => ({ result }),
        (error: unknown) => ({ error: messageOf(error) }),
      );
      this.post({ type: "reply", id: message.id, ...reply });
    }
  }

  private async reveal(uri: string, node: NodeRef, focus: boolean): Promise<void> {
    const { start, end } = await this.server.execute<Range>("pitpn.panel.declaration", { uri, ...node });
    const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri);
    await vscode.window.showTextDocument(vscode.Uri.parse(uri), {
      viewColumn: editor?.viewColumn ?? vscode.ViewColumn.One,
      selection: new vscode.Range(start.line, start.character, end.line, end.character),
      preserveFocus: !focus,
    });
  }

  private post(message: ToPanel): void {
    void this.page?.webview.postMessage(message);
  }
}
