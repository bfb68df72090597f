import { window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const command = workspace.getConfiguration("campl").get<string>("compiler", "camplc");
  client = new LanguageClient(
    "campl",
    "CaMPL",
    { command, args: ["lsp"] },
    {
      documentSelector: [{ language: "campl" }],
      synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.{campl,mpl}") },
    },
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    void window.showErrorMessage(`Cannot start "${command} lsp". Install camplc, or set campl.compiler to its path.`);
  }
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
