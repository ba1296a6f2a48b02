-- Run by neovim.test.ts in headless Neovim, with editors/neovim/pitpn.lua loaded and a model open.

local function wait_for(what, find)
  local found
  local in_time = vim.wait(60000, function()
    found = find()
    return found ~= nil
  end, 20)
  assert(in_time, "never saw " .. what)
  print("saw " .. what)
  return found
end

local function lens(text)
  return wait_for("the lens " .. text, function()
    return vim.iter(vim.lsp.codelens.get(0)):find(function(item)
      return item.command.title:find(text, 1, true)
    end)
  end)
end

local function hint(text)
  wait_for("the hint " .. text, function()
    return vim.iter(vim.lsp.inlay_hint.get({ bufnr = 0 })):find(function(item)
      local label = item.inlay_hint.label
      local parts = type(label) == "string" and { label } or vim.tbl_map(function(part)
        return part.value
      end, label)
      return table.concat(parts):find(text, 1, true)
    end)
  end)
end

local function click(text)
  vim.api.nvim_win_set_cursor(0, { lens(text).range.start.line + 1, 0 })
  vim.ui.select = function(items, options, choose)
    choose(vim.iter(items):find(function(item)
      return options.format_item(item):find(text, 1, true)
    end))
  end
  vim.cmd.normal("grl")
end

vim.lsp.config("pitpn", { init_options = { live = { mode = "off" } }, settings = { pitpn = { live = { mode = "off" } } } })
vim.cmd.edit(arg[1])
click("Run")
hint("holds if a < 4")
click("Counterexample")
hint("●2")
vim.cmd.normal("[r")
lens("Step 3 of 4")
