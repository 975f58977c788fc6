# shellcheck shell=bash
# Completion for jitawk. The options and their values come from the executable itself.
_jitawk() {
    local word=${COMP_WORDS[COMP_CWORD]} option='' choices
    if [[ $word == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 1]} word=''
    elif ((COMP_CWORD > 2)) && [[ ${COMP_WORDS[COMP_CWORD - 1]} == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    # An option with a set of values lists them when it is given another, and no file has this name.
    [[ $option == --* ]] && choices=$("$1" "$option=/dev/null/" 2>&1 </dev/null | sed -n 's/.*the valid ones are: //p' | tr -d ,)
    [[ $word == -* && -z $option ]] && choices=$("$1" --help | sed -n 's/^ \+\(-., \)\?\(--[a-z-]*\).*/\2/p')
    mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$word")
}
complete -o default -F _jitawk jitawk
