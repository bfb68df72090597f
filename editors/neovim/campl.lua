-- CaMPL in Neovim 0.7 or later. Copy this file into ~/.config/nvim/plugin/.

---@type integer?
local client

-- Buffers share a server only if they have the same root. One server must see them all, to check
-- each against the unsaved text of those that it includes, so the root is chosen once.
local config = { name = "camplc", cmd = { "camplc", "lsp" }, root_dir = vim.fn.getcwd() }

vim.api.nvim_create_autocmd({ "BufNewFile", "BufRead" }, {
  pattern = { "*.campl", "*.mpl" },
  callback = function(event)
    local options = vim.bo[event.buf]
    options.filetype, options.commentstring = "campl", "-- %s"
    options.expandtab, options.shiftwidth = true, 4
    options.omnifunc = "v:lua.vim.lsp.omnifunc"

    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
