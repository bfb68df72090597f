-- Prints each stretch of the open file that has a highlight, after the name of its group.

for number, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
  ---@param column integer
  ---@return string
  local function group(column)
    return vim.fn.synIDattr(vim.fn.synID(number, column, 1), "name")
  end
  local start = 1
  for column = 1, #line do
    if column == #line or group(column + 1) ~= group(start) then
      if group(start) ~= "" then
        io.stdout:write(string.format("%s %s\n", group(start), line:sub(start, column)))
      end
      start = column + 1
    end
  end
end
vim.cmd("quitall!")
