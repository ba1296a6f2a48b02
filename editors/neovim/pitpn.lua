-- pitpn for Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/pitpn.lua.

vim.filetype.add({ extension = { pitpn = "pitpn" } })

vim.lsp.config("pitpn", {
  cmd = { "pitpn", "lsp" },
  filetypes = { "pitpn" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    -- Neovim does not answer this request by itself.
    ["workspace/codeLens/refresh"] = function(_, _, context)
      for _, buffer in ipairs(vim.lsp.get_buffers_by_client_id(context.client_id)) do
        vim.lsp.codelens.refresh({ bufnr = buffer })
      end
      return vim.NIL
    end,
  },
  on_attach = function(client, buffer)
    vim.bo[buffer].commentstring = "// %s"
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    vim.lsp.codelens.refresh({ bufnr = buffer })

    vim.keymap.set("n", "grl", vim.lsp.codelens.run, { buffer = buffer, desc = "Run a lens of this line" })
    for keys, command in pairs({ ["]r"] = "pitpn.nextStep", ["[r"] = "pitpn.previousStep" }) do
      vim.keymap.set("n", keys, function()
        client:exec_cmd({ title = command, command = command, arguments = { { uri = vim.uri_from_bufnr(buffer) } } })
      end, { buffer = buffer, desc = command })
    end
  end,
})
vim.lsp.enable("pitpn")
