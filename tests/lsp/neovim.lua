-- Prints the first diagnostic of the open file, then the hover for the end of its second line.

vim.wait(60000, function()
  return #vim.diagnostic.get(0) > 0
end)
local diagnostic = vim.diagnostic.get(0)[1]
io.stdout:write(string.format("%d:%d %s\n", diagnostic.lnum, diagnostic.col, diagnostic.message))

vim.cmd("normal! 2G$")
local position = vim.lsp.util.make_position_params(0, "utf-16")
for _, response in pairs(vim.lsp.buf_request_sync(0, "textDocument/hover", position, 60000)) do
  io.stdout:write(response.result.contents.value)
end
vim.cmd("quitall!")
