-- Drives the server through Neovim's own client, which works out every position and applies every edit.

local PATIENCE = 300000

local function await(what, holds)
  assert(vim.wait(PATIENCE, holds, 10), 'waited in vain for ' .. what)
end

local function same(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. ' is not ' .. vim.inspect(wanted))
end

local function client()
  return vim.lsp.get_active_clients()[1]
end

-- About the place of the cursor.
local function ask(method, more)
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(), more or {})
  local response = assert(client().request_sync(method, params, PATIENCE, 0))
  return assert(response.result, vim.inspect(response.err))
end

local function run()
  await('the server', function() return client() and client().initialized end)

  vim.fn.search([[shape\.\zsgröße]])
  local references = ask('textDocument/references', { context = { includeDeclaration = true } })
  local items = vim.lsp.util.locations_to_items(references, 'utf-16')
  same(vim.tbl_map(function(it) return it.text:sub(it.col, it.col + #'größe' - 1) end, items), vim.fn['repeat']({ 'größe' }, 4))

  local whole = { start = { line = 0, character = 0 }, ['end'] = { line = 3, character = 0 } }
  same(vim.tbl_map(function(it) return it.label end, ask('textDocument/inlayHint', { range = whole })), { ':Str', 'virtual' })
  same(#ask('textDocument/semanticTokens/full').data, 5 * 17)
  same(ask('workspace/symbol', { query = 'sqr' })[1].name, 'Square')

  same(ask('textDocument/prepareRename').placeholder, 'größe')
  vim.lsp.util.apply_workspace_edit(ask('textDocument/rename', { newName = 'area' }), 'utf-16')

  vim.cmd('hide edit main.jmf')
  vim.api.nvim_buf_set_lines(0, -1, -1, true, { 'println(mesure(Shape(), 1));' })
  local function errors() return vim.tbl_map(function(it) return it.code end, vim.diagnostic.get(0)) end
  await('an error', function() return vim.deep_equal(errors(), { 'unknown-name' }) end)
  vim.fn.search('mesure')
  local actions = ask('textDocument/codeAction', vim.lsp.util.make_range_params())
  vim.lsp.util.apply_workspace_edit(actions[1].edit, 'utf-16')
  await('the end of the error', function() return #errors() == 0 end)

  vim.fn.search([[, \zs1]])
  local lines, highlight = vim.lsp.util.convert_signature_help_to_markdown_lines((ask('textDocument/signatureHelp')))
  same(lines[1]:sub(highlight[1] + 1, highlight[2]), 'by:Int')
  vim.cmd('wall')
end

local has_passed, problem = xpcall(run, debug.traceback)
io.stderr:write(problem or '')
vim.cmd(has_passed and 'qall!' or 'cquit!')
