-- pitpn for Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/pitpn.lua.

vim.filetype.add({ extension = { pitpn = "pitpn" } })

local handlers = {}
local function show_lenses(buffer)
  if vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  else
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
end

-- Before 0.12, Neovim does not answer this request by itself.
if not vim.lsp.codelens.enable then
  handlers["workspace/codeLens/refresh"] = function(_, _, context)
    for buffer in pairs(vim.lsp.get_client_by_id(context.client_id).attached_buffers) do
      show_lenses(buffer)
    end
    return vim.NIL
  end
end

vim.lsp.config("pitpn", {
  cmd = { "pitpn", "lsp" },
  -- Not the model's folder, which could supply a program or a library of its own.
  cmd_cwd = vim.env.VIMRUNTIME,
  filetypes = { "pitpn" },
  -- A model may import from anywhere below this, or else below its own folder.
  root_markers = { ".git" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = handlers,
  on_attach = function(client, buffer)
    vim.bo[buffer].commentstring = "// %s"
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    show_lenses(buffer)

    local function map(keys, description, action)
      vim.api.nvim_buf_set_keymap(buffer, "n", keys, "", { callback = action, desc = description })
    end
    map("grl", "Run a lens of this line", vim.lsp.codelens.run)
    for keys, command in pairs({ ["]r"] = "pitpn.nextStep", ["[r"] = "pitpn.previousStep" }) do
      map(keys, command, function()
        client:exec_cmd({ title = command, command = command, arguments = { { uri = vim.uri_from_bufnr(buffer) } } })
      end)
    end
  end,
})
vim.lsp.enable("pitpn")
