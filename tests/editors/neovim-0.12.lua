-- Loaded before editors/neovim/pitpn.lua. No package has Neovim 0.12 for these tests, so this gives 0.11 its way of
-- showing lenses, and says when that file uses what 0.12 deprecates.

local refresh = vim.lsp.codelens.refresh
vim.lsp.codelens.enable = function(_, filter)
  print("lenses were enabled")
  refresh(filter)
end
vim.lsp.handlers["workspace/codeLens/refresh"] = function()
  refresh()
  return vim.NIL
end

local function deprecate(module, name, applies)
  local original = module[name]
  module[name] = function(...)
    if debug.getinfo(2, "S").source:find("pitpn.lua", 1, true) and (not applies or applies(...)) then
      print("deprecated: " .. name)
    end
    return original(...)
  end
end
deprecate(vim.lsp.codelens, "refresh")
deprecate(vim.lsp, "get_buffers_by_client_id")
deprecate(vim.keymap, "set", function(_, _, _, options)
  return options and options.buffer
end)
