# Prints the line that Tab makes of each argument, in an interactive zsh.

zmodload zsh/zpty
camplc completions zsh >_camplc
zpty shell zsh -f
zpty -w shell 'bindkey -e; fpath+=($PWD); autoload -U compinit; compinit -u -D'
for line in "$@"; do
    zpty -w shell "$line"$'\t\C-aecho >>lines '
done
zpty -w shell exit
zpty -r shell >/dev/null
cat lines
