" Highlights CaMPL in Neovim and Vim. Copy this file into ~/.config/nvim/syntax/.

if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,',192-255

syntax keyword camplDefinition fun proc nextgroup=camplDefined skipwhite
syntax keyword camplDefinition data codata protocol coprotocol defn
syntax keyword camplInclude include
syntax keyword camplControl if then else case of switch let in fold unfold do where and
syntax keyword camplCommand put get hput hcase split into fork as with close halt on plug race neg store use
syntax keyword camplBoolean True False
syntax keyword camplBuiltIn Int Double Char Bool String Store TopBot Put Get Neg

" Where two matches start at one place, the later one wins.
syntax match camplDefined "\k\+" contained
syntax match camplDefinition "\<type\ze\s\+[[:upper:]]"
syntax match camplUpper "\<[[:upper:]]\k*"
syntax match camplBuiltIn "\<Pool\ze(\s*|"

" These words are names too, but no name is followed by another.
let s:name = '%(%(and|as|case|do|else|if|in|into|of|on|then|where|with)>)@![[:lower:]_]\k*>'
execute 'syntax match camplCommand "\v<add\ze\s+' . s:name . '%(\s*,|\s+to\s)"'
execute 'syntax match camplCommand "\v<%(cancel|empty|from|lost|pool|to|watch)\ze\s+%(%(to|from)\s+' . s:name . ')@!' . s:name . '"'
syntax match camplCommand "\v%(<on\s+)@<!<watch\ze\s+%([[:upper:]]|%(do|case|on\s+\k+\s+do)>)"
syntax match camplCommand "\v<cancel\ze\s+with\s*\("

syntax match camplNumber "\<\d\+\%(\.\d\+\%([eE][-+]\=\d\+\)\=\)\="
syntax match camplOperator "([+*])\|[|&<>!+*/%^-][@#$_?:~=|&<>!+*/%^-]*\|::\|:=\|==\|=>\|\.\.\|[:=@\\]"
syntax match camplEscape "\\\%([tnrf\\'"]\|u{\x\+}\)" contained
syntax match camplCharacter "\<'\%([^'\\]\|\\.[^']*\)'" contains=camplEscape
syntax region camplString start=+"+ skip=+\\.+ end=+"+ contains=camplEscape
syntax match camplComment "--.*\|\%^#!.*" contains=@Spell
syntax region camplComment start="{-" end="-}" contains=@Spell
syntax sync fromstart

highlight default link camplDefinition Keyword
highlight default link camplInclude Include
highlight default link camplControl Conditional
highlight default link camplCommand Statement
highlight default link camplBoolean Boolean
highlight default link camplBuiltIn Type
highlight default link camplDefined Function
highlight default link camplUpper Structure
highlight default link camplNumber Number
highlight default link camplOperator Operator
highlight default link camplEscape SpecialChar
highlight default link camplCharacter Character
highlight default link camplString String
highlight default link camplComment Comment

let b:current_syntax = 'campl'
