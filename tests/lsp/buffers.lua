-- Opens two more files, one in another folder, and prints the id of each buffer's server.

local ids = {}
vim.fn.mkdir("other")
for _, name in ipairs({ "main.campl", "second.campl", "other/third.campl" }) do
  vim.cmd("hide edit " .. name)
  vim.api.nvim_buf_set_lines(0, 0, -1, true, { "fun f = -> absent" })
  vim.wait(60000, function()
    return #vim.diagnostic.get(0) > 0
  end)
  local clients = vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.lsp.buf_get_clients(0)
  for _, client in pairs(clients) do
    table.insert(ids, client.id)
  end
end
io.stdout:write(table.concat(ids, " "))
vim.cmd("quitall!")
